"""One ratio, or the worst of several, on a conic set."""
