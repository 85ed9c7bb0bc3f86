"""Runs the servicers as a gRPC server: access, limits, status codes, health and the log."""
