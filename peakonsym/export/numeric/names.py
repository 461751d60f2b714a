"""The name of the function in a MATLAB or C file, which follows from the name of the file."""

import re

from peakonsym._errors import InputError

PLACEHOLDER = "@NAME"
_LONGEST = 60  # MATLAB allows 63 characters

_MATLAB_KEYWORDS = """
    break case catch classdef continue do else elseif end end_try_catch end_unwind_protect
    endclassdef endenumeration endevents endfor endfunction endif endmethods endparfor
    endproperties endspmd endswitch endwhile for function global if otherwise parfor persistent
    return spmd switch try until unwind_protect unwind_protect_cleanup while
"""
# The functions of MATLAB that the template calls. A file of one of these names would hide it.
MATLAB_FUNCTIONS = """
    abs all any error find isfinite isnumeric isreal log log2 max min nargin
    nargout numel ones round size sqrt sum varargin zeros bitget cummax double Inf
    floor real imag
"""
_C_KEYWORDS = """
    alignas alignof and asm auto bool break case catch char class const constexpr continue default
    delete do double else enum extern false float for goto if inline int linux long main namespace
    new not nullptr operator or private public register restrict return short signed sizeof static
    static_assert struct switch template this thread_local throw true try typedef typeof union unix
    unsigned void volatile while xor and_eq bitand bitor compl concept const_cast consteval
    constinit decltype dynamic_cast explicit export friend mutable noexcept not_eq or_eq protected
    reinterpret_cast requires static_cast std typeid typename using virtual xor_eq
"""
# The names in math.h, which also exist with f and l at the end, and others that compilers know.
_C_MATH = """
    acos acosh asin asinh atan atan2 atanh cabs carg cbrt ceil cexp cimag clog conj copysign cos
    cosh cpow creal csqrt drem erf erfc exp exp10 exp2 expm1 fabs fdim finite floor fma fmax fmin
    fmod fpclassify frexp gamma hypot ilogb isfinite isinf isnan isnormal j0 j1 jn ldexp lgamma
    llrint llround log log10 log1p log2 logb lrint lround modf nan nearbyint nextafter nexttoward
    pow remainder remquo rint round scalb scalbln scalbn signbit significand sin sincos sinh sqrt
    tan tanh tgamma trunc y0 y1 yn
"""
_C_LIBRARY = """
    EOF HUGE_VAL INFINITY NAN NULL abort abs alloca assert atof atoi calloc clock div errno exit
    fclose fopen fork fprintf fputs free fwrite index labs malloc memcmp memcpy memmove memset
    printf putc putchar puts qsort rand random read realloc remove rename scanf signal snprintf
    sprintf stderr stdin stdout strcat strchr strcmp strcpy strlen system time tolower toupper write
    I complex imaginary bcmp bcopy bzero ffs memchr rindex strcoll strdup strerror strncat strncmp
    strncpy strrchr strsep strspn strstr strtok
"""
_C_TAKEN = {*_C_KEYWORDS.split(), *_C_LIBRARY.split()}
_C_TAKEN |= {name + end for name in _C_MATH.split() for end in ("", "f", "l")}


def function_name(stem: str, language: str) -> str:
    """The stem of a file's name, changed as little as the language allows.

    >>> [function_name(stem, "c") for stem in ("ch_2", "two-peakons", "2ch", "int")]
    ['ch_2', 'two_peakons', 'peakons_2ch', 'int_']
    """
    name = re.sub("[^A-Za-z0-9_]", "_", stem)
    name = (name if re.match("[A-Za-z]", name) else f"peakons_{name}")[:_LONGEST]
    if language == "c":
        return name + "_" * (name in _C_TAKEN or name.endswith("_t"))
    if name in MATLAB_FUNCTIONS.split():
        raise InputError(
            f"a file {name}.m would hide MATLAB's own {name}, which the file needs: "
            "choose another name"
        )
    return name + "_" * (name in _MATLAB_KEYWORDS.split())


def with_name(code: str, name: str) -> str:
    """Put the name in for the placeholder. A name that the code has for itself moves aside."""
    words = "|".join(name + end for end in ("", "_u", "_v"))
    comment_or_text = r"/\*(?s:.*?)\*/|%.*|'[^'\n]*'|<\w+\.h>"
    pattern = rf"{comment_or_text}|\b(?!NAME)({words})\b"
    moved = re.sub(pattern, lambda found: found[0] + "_own" * bool(found[1]), code)
    return moved.replace(PLACEHOLDER, name)
