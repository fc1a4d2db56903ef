"""Checks of sections under the load effects of an elastic plate."""
