"""Turns a function that waits for its answers into a generator that yields its questions.

The function runs in a thread, which takes turns with the caller's: the two never run at once.
"""

import threading
from collections.abc import Callable, Generator
from queue import SimpleQueue
from typing import Any, NamedTuple, TypeVar

Question = TypeVar("Question")
Answer = TypeVar("Answer")
Result = TypeVar("Result")


class _Abandoned(BaseException):
    """Unwinds the function when its generator is closed. `except Exception` does not stop it."""


class _Ended(NamedTuple):
    result: Any
    error: BaseException | None


def in_turns(function: Callable[[Callable[[Question], Answer]], Result]) -> Generator[Question, Answer, Result]:
    """Call `function(ask)`. Each `ask(question)` yields the question, and returns what is sent back."""
    questions: SimpleQueue[Any] = SimpleQueue()
    answers: SimpleQueue[Any] = SimpleQueue()
    closed, alone = threading.Event(), threading.Lock()

    def ask(question: Question) -> Answer:
        with alone:
            if not closed.is_set():
                questions.put(question)
                answer = answers.get()
            if closed.is_set():
                raise _Abandoned
        return answer

    def work() -> None:
        try:
            questions.put(_Ended(function(ask), None))
        except BaseException as error:
            questions.put(_Ended(None, error))

    threading.Thread(target=work, daemon=True).start()
    try:
        while not isinstance(message := questions.get(), _Ended):
            answers.put((yield message))
    finally:
        closed.set()
        answers.put(None)
    if message.error is not None:
        raise message.error
    return message.result
