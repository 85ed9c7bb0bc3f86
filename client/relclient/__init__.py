"""The Python client of relpredict."""
