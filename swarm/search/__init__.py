"""Ask and tell: a search whose user is the worker."""
