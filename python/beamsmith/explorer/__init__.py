"""`beamsmith explore`: a local server and its page. `docs/explorer.md` describes both."""
