"""Charts, HTML and workbooks."""
