"""Thin gRPC servicers, and the conversions between protobuf messages and plain dataclasses."""
