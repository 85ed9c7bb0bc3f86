"""What a part is and how often it fails. Private: programs use `relclient` or `relapi.v1`."""
