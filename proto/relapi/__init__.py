"""The gRPC interface of relpredict. Only `relapi.v1` is public."""
