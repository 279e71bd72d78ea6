"""The video: one panel to a module, put together by `page`."""
