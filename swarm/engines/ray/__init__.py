"""Islands on Ray actors, with ZeroMQ queues between them."""
