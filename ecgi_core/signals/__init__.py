"""From a recording to a beat with its wave boundaries."""
