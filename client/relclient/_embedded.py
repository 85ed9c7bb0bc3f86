"""Starts the server inside this process. No other module of the client imports the server."""

from relserver.serving.embedded import EmbeddedServer

__all__ = ["EmbeddedServer"]
