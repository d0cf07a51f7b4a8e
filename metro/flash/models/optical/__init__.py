"""Models of specimens that light enters: the pulse that penetrates, and the medium that radiates."""
