"""The schema's history. To add a step: write the next file in `versions`, and add it to `schema.REVISIONS`."""
