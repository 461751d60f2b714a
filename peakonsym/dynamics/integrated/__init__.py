"""Motions that have no closed form, by numerical integration. Their digits are not certified."""
