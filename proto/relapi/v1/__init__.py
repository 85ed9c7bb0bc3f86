"""Version 1 of the API: the .proto files and their generated stubs."""
