collect_ignore = ["lemma_data"]  # the tests here check those files
