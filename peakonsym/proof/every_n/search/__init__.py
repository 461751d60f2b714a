"""Not trusted: guesses, which the rules then prove. A mistake here can only lose a proof."""
