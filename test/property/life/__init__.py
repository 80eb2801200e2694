"""The scenario `life`: stories that mix everything that can happen to a stream, and the oracle that judges them."""
