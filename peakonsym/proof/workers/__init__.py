"""Child processes that run long work under limits on time and memory."""
