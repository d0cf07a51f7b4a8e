"""The steps from shots to certified values, one to a module."""
