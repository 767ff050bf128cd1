"""Compare the output that a page of the manual shows with what really came out."""

import math
import re

STANDARD_ERRORS = 4
DENSITY_NOISE = 0.01  # a simulated distance is shown with no error; this is its default tolerance

NUMBER = r"[-+]?\d+(?:,\d{3})*(?:\.\d+)?(?:e[-+]?\d+)?"
QUANTITY = re.compile(rf"(?<![\w.])({NUMBER})(?: ± ({NUMBER}))?")


def flowing(text):
    """The words alone, since column widths, rules and line breaks follow the numbers."""
    return " ".join(text.replace("─", "").replace("−", "-").split())


def value(text):
    return float(text.replace(",", ""))


def console_faults(shown, output):
    """What is wrong with `shown`, whose passages between lines of ... must come in that order."""
    output, start = flowing(output), 0
    for passage in map(flowing, re.split(r"^\.\.\.$", shown, flags=re.MULTILINE)):
        pieces = QUANTITY.split(passage)
        words, numbers, errors = pieces[::3], pieces[1::3], pieces[2::3]
        pattern = re.escape(words[0])
        for error, after in zip(errors, words[1:], strict=True):
            pattern += f"({NUMBER})" + (f" ± ({NUMBER})" if error else "()") + re.escape(after)
        found = re.compile(pattern).search(output, start)
        if not found:
            yield f"not in the output: {passage}"
            continue
        start = found.end()
        for k, (number, error) in enumerate(zip(numbers, errors, strict=True)):
            real, real_error = found.group(2 * k + 1, 2 * k + 2)
            if error:
                right = estimates_agree(number, error, real, real_error)
            elif k and errors[k - 1] and words[k] == " " and "simulated J density" in passage:
                right = abs(value(number) - value(real)) <= DENSITY_NOISE
            else:
                timing = re.match(r" (s|ms|ns|seconds)\b", words[k + 1])
                right = timing or value(number) == value(real)
            if not right:
                yield (
                    f"shown {number} ± {error}, found {real} ± {real_error}"
                    if error
                    else f"shown {number}, found {real}"
                )


def estimates_agree(*texts):
    """Sampling goes on until there is a verdict, so an error itself is known only roughly."""
    shown, error, real, real_error = map(value, texts)
    near = abs(shown - real) <= STANDARD_ERRORS * math.hypot(error, real_error)
    return near and real_error / 10 <= error <= 10 * real_error


def comment_faults(comment, printed):
    """What is wrong with the verdict or the numbers in a comment on a line that gave `printed`.

    A whole number counts only at the start, since "at point 1" shows no value.
    """
    comment, printed = flowing(comment), flowing(printed)
    if comment in ("agree", "disagree", "inconclusive", "True", "False") and comment != printed:
        yield f"shown {comment}, found {printed}"
    found = iter(QUANTITY.findall(printed))
    for shown in QUANTITY.finditer(comment):
        if (shown.start() == 0 or re.search("[.e]", shown[1])) and not any(
            is_shown_as(shown, *real) for real in found
        ):
            yield f"shown {shown[0]}, found {printed}"


def is_shown_as(shown, real, real_error):
    after = shown.string[shown.end() :]
    if re.match(r" (s|ms|ns|seconds)\b", after):
        return True
    if shown[2]:
        return estimates_agree(shown[1], shown[2], real, real_error or shown[2])
    digits, _, exponent = shown[1].partition("e")
    unit = 10.0 ** (int(exponent or 0) - len(digits.partition(".")[2]))
    if after.startswith("..."):  # cut off, not rounded
        return 0 <= (value(real) - value(shown[1])) * math.copysign(1, value(shown[1])) < unit
    return abs(value(real) - value(shown[1])) <= unit / 2
