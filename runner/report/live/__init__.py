"""The dashboard of a running study: `server` answers the page, and `analyst` computes its figures aside."""
