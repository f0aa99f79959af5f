"""LibreOffice Calc: a Basic module calls a forwarder in Calc's Python, which talks to ours."""
