"""The stages of the method, from the transfer matrices to the recovered sites."""
