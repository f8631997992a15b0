"""kc beside other tools, and against its targets. docs/peers.md has the method and the results."""
