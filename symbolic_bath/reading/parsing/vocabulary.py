"""The commands that the reader knows, by their part in a formula."""


def commands(names: str) -> frozenset[str]:
    """The commands with these names."""
    return frozenset(f"\\{name}" for name in names.split())


def _same(meaning: str, spellings: str) -> dict[str, str]:
    return dict.fromkeys(spellings.split(), meaning)


_SMALL = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho "
    "varsigma sigma tau upsilon phi chi psi omega"
)
_CAPITAL = "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
GREEK = frozenset(f"{_SMALL} {_CAPITAL} varepsilon vartheta varkappa varpi varrho varphi".split())
LETTERS = commands(" ".join(GREEK) + " ell hbar aleph wp nabla Box")

ACCENTS = commands("hat bar tilde vec dot ddot dddot check breve acute grave mathring underline")
FONTS = commands("mathbf mathcal mathbb mathfrak mathrm")
TWO_ARGUMENTS = commands("frac binom")
FUNCTIONS = commands(
    "sin cos tan cot sec csc sinh cosh tanh coth sech csch arcsin arccos arctan arccot arsinh "
    "arcosh artanh exp ln log lg Re Im arg sgn min max det Tr erf erfc sinc diag gcd dim ker "
    "deg Pr rank Var sup inf"
)
BIG_OPERATORS = commands("sum prod int oint iint iiint lim bigotimes bigoplus bigcup bigcap")
SIGNS = frozenset({"+", "-", r"\pm", r"\mp"})
TIMES = frozenset({"*", "/"}) | commands("cdot times circ wedge cap cup oplus odot setminus bmod")
EQUALITIES = frozenset({"=", ":=", "=:", r"\equiv"})
INEQUALITIES = frozenset({"<", ">", r"\le", r"\ge", r"\ne"})
RELATIONS = (
    EQUALITIES
    | INEQUALITIES
    | commands("approx sim propto to leftarrow leftrightarrow in notin subset ll gg lesssim gtrsim")
)
IMPLICATIONS = commands("Rightarrow Leftarrow Leftrightarrow")
LABEL_SIGNS = commands("uparrow downarrow perp parallel top bullet emptyset # %")
BARS = frozenset({"|", r"\lvert", r"\rvert"})
THIN, GAP, ROW, DOTS = r"\,", r"\quad", "\\\\", r"\dots"
BRACKETS = {"(": ")", "[": "]", r"\{": r"\}", "{": "}", r"\begin": r"\end"}
BRACKETS |= {r"\lfloor": r"\rfloor", r"\lceil": r"\rceil"}

SIZES = commands(
    "left right middle mleft mright delimsize "
    + " ".join(size + side for size in ("big", "Big", "bigg", "Bigg") for side in ("", *"lrm"))
)
IGNORED = commands(
    "! / - displaystyle textstyle scriptstyle scriptscriptstyle limits nolimits notag nonumber "
    "relax protect allowbreak nobreak mathstrut strut negthinspace negmedspace negthickspace par "
    "hline hfill small footnotesize scriptsize tiny large Large normalsize qedhere xspace it sf "
    "tt mit boldmath unboldmath centering noindent makeatletter makeatother global long smallskip "
    "medskip bigskip begingroup endgroup span ignorespaces unskip normalfont qed blacksquare"
)
IGNORED_WITH_ARGUMENT = commands(
    "vphantom hphantom phantom tag color vspace noalign eqref ref cref Cref cite footnote "
    "cline vdotswithin"
)
# These only decorate their last argument, after so many others.
WRAPPERS = dict.fromkeys(
    commands(
        "boxed cancel bcancel xcancel smash ensuremath mathop mathrel mathbin mathord mathopen "
        "mathclose mathinner mathpunct mathclap mathllap mathrlap lefteqn mathit mathsf mathtt "
        "mathnormal shoveleft shoveright Aboxed underbrace overbrace underbracket overbracket"
    ),
    0,
) | dict.fromkeys(commands("textcolor cancelto overset underset stackrel"), 1)
WRAPPERS |= {r"\scalebox": 1, r"\raisebox": 1, r"\adjustbox": 1, r"\resizebox": 2, r"\fbox": 0}
TEXTS = commands(
    "text textrm textnormal textit textbf textsf texttt textsc textup mbox hbox emph "
    "intertext shortintertext"
)
SWITCHES = {r"\rm": r"\mathrm", r"\bf": r"\mathbf", r"\cal": r"\mathcal"}

SYNONYMS = {
    **{chr(ord("α") + place): f"\\{name}" for place, name in enumerate(_SMALL.split())},
    **{letter: f"\\{name}" for letter, name in zip("ΓΔΘΛΞΠΣΥΦΨΩ", _CAPITAL.split(), strict=True)},
    **{f"\\var{name}": f"\\{name}" for name in _CAPITAL.split()},
    **{f"\\up{name}": f"\\{name}" for name in _SMALL.split()},
    **_same(r"\dagger", r"\dag"),
    **_same(r"\hbar", r"\hslash ħ ℏ"),
    **_same(r"\ell", "ℓ"),
    **_same(r"\infty", "∞"),
    **_same(r"\partial", "∂"),
    **_same(r"\sum", "∑"),
    **_same(r"\prod", "∏"),
    **_same(r"\int", "∫"),
    **_same(r"\sqrt", "√"),
    **_same(r"\uparrow", "↑"),
    **_same(r"\downarrow", "↓"),
    **_same(r"\top", r"\intercal"),
    **_same(r"\perp", r"\bot"),
    **_same(r"\emptyset", r"\varnothing"),
    **_same("-", "− –"),
    **_same("'", "′"),
    **_same(",", "，"),
    **_same("*", r"\ast \star ∗"),
    **_same(":", r"\colon \vcentcolon"),
    **_same(r"\pm", "±"),
    **_same(r"\mp", "∓"),
    **_same("/", r"\div \slash"),
    **_same(r"\cdot", r"· ⋅ \cdotp \vdot \dotproduct"),
    **_same(r"\times", r"× \cross \crossproduct"),
    **_same(r"\otimes", "⊗"),
    **_same(r"\bmod", r"\mod"),
    **_same("|", r"\vert \mid"),
    **_same(r"\|", r"\Vert \lVert \rVert"),
    **_same(r"\langle", "⟨ 〈"),
    **_same(r"\rangle", "⟩ 〉"),
    **_same(r"\{", r"\lbrace"),
    **_same(r"\}", r"\rbrace"),
    **_same("[", r"\lbrack"),
    **_same("]", r"\rbrack"),
    **_same("(", r"\lparen"),
    **_same(")", r"\rparen"),
    **_same("<", r"\lt"),
    **_same(">", r"\gt"),
    **_same(r"\le", r"\leq \leqslant \leqq ≤"),
    **_same(r"\ge", r"\geq \geqslant \geqq ≥"),
    **_same(r"\ne", r"\neq ≠"),
    **_same(r"\in", "∈"),
    **_same(r"\equiv", "≡"),
    **_same(":=", r"\coloneqq \coloneq \triangleq \doteq \defeq ≔"),
    **_same("=:", r"\eqqcolon"),
    **_same(r"\approx", r"\simeq \cong \approxeq ≈"),
    **_same(r"\subset", r"\subseteq"),
    **_same(r"\to", r"\rightarrow \longrightarrow \mapsto \longmapsto \rightsquigarrow →"),
    **_same(r"\leftarrow", r"\gets \longleftarrow"),
    **_same(r"\leftrightarrow", r"\longleftrightarrow"),
    **_same(r"\Rightarrow", r"\implies \Longrightarrow \therefore ⇒"),
    **_same(r"\Leftarrow", r"\impliedby \Longleftarrow"),
    **_same(r"\Leftrightarrow", r"\iff \Longleftrightarrow ⇔"),
    **_same(DOTS, r"\ldots \hdots \cdots \dotsb \dotsc \dotsm \dotsi \dotso \vdots \ddots … ⋯"),
    **_same(THIN, r"\; \: \> ~ \thinspace \medspace \thickspace \enspace \space"),
    "\\ ": THIN,
    **_same(GAP, r"\qquad"),
    **_same(ROW, r"\cr \newline"),
    **_same(r"\frac", r"\tfrac \dfrac \cfrac \nicefrac \sfrac \flatfrac"),
    **_same(r"\binom", r"\tbinom \dbinom"),
    **_same(r"\hat", r"\widehat"),
    **_same(r"\bar", r"\overline \widebar \overbar"),
    **_same(r"\tilde", r"\widetilde"),
    **_same(r"\vec", r"\overrightarrow \va \vectorarrow"),
    **_same(r"\mathbf", r"\bm \boldsymbol \pmb \vb \vectorbold \symbf"),
    **_same(r"\mathcal", r"\mathscr"),
    **_same(r"\mathbb", r"\mathds \mathbbm \Bbb \mathbbold"),
    **_same(r"\mathrm", r"\operatorname \mathup"),
    **_same(r"\Tr", r"\tr \trace \Trace"),
    **_same(r"\Re", r"\real"),
    **_same(r"\Im", r"\imaginary"),
    **_same(r"\sgn", r"\sign"),
    **_same(r"\arcsin", r"\asin"),
    **_same(r"\arccos", r"\acos"),
    **_same(r"\arctan", r"\atan"),
    **_same(r"\arccot", r"\acot"),
    **_same(r"\arsinh", r"\arcsinh \asinh"),
    **_same(r"\arcosh", r"\arccosh \acosh"),
    **_same(r"\artanh", r"\arctanh \atanh"),
}
