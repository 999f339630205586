"""The methods. Each is a generator of frozen iterates that returns a certificate: see `protocol`."""
