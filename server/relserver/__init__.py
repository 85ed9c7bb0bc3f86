"""The relpredict server. Private: programs use `relclient` or `relapi.v1`."""
