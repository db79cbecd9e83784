"""What `magtense-cyl verify` checks: the paper's examples, and the COMSOL cases of all solids."""
