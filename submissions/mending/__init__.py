"""From a finding to the place in the browser where it is mended."""
