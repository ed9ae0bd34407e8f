def register_on_import() -> None:
    pass
