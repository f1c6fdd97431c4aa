"""The BIMO package: clinsite.xpt and subject listings by site."""
