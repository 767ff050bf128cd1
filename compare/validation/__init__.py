"""`validate`: samples each engine until simulation and theory agree or disagree."""
