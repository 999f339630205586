"""What oracles, audits and hunts need only for integer programs."""
