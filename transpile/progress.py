def advance(work: int) -> None:
    pass
