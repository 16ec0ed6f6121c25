"""Reruns the experiments of the papers that the engines come from."""
