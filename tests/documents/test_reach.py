"""A fact proves nothing beyond its reach. Each text ends in a step that follows only if a certain fact reaches it."""

import pytest


def proof(text):
    return rf"\begin{{proof}} {text} \end{{proof}}"


def lemma(text):
    return rf"\begin{{lemma}} {text} \end{{lemma}}"


USE = r"We get \[ T + n \le 2n. \]"
POWERS = r"We get \[ x^3 \ge x^2. \]"
PAIR = r"\[ \mathbb{E}[XY] = \mathbb{E}[X] \mathbb{E}[Y]. \]"
TOTAL = r"So \[ \sum_{i=1}^n a_i \ge n. \]"
ASSUMED = r"\begin{assumption} \label{a} We have $x \ge 1$. \end{assumption}"
PRODUCT = r"\[ \mathbb{E}\Big[\prod_{i=1}^n X_i\Big] = \prod_{i=1}^n \mathbb{E}[X_i]. \]"

BEYOND_REACH = {
    "claim after a comma": lemma(r"For all $n \ge 1$, $T(n) \le 2n$.") + proof(r"We get \[ T(n) + 1 \le 2n + 1. \]"),
    "induction": proof(r"By the induction hypothesis, $T(k) \le 2k$. Then \[ T(n) + 1 \le 2n + 1. \]"),
    "other case": proof(r"Case 1: a path. We get \[ T \le n. \] Case 2: a clique. We get \[ T + n \le 2n. \]"),
    "otherwise": proof(r"If it is a path, we get \[ T \le n. \] Otherwise we get \[ T + n \le 2n. \]"),
    "remaining values": proof(
        r"Let $x > 0$. Assume first that $x \ge 1$. For the remaining values, \[ x^3 \ge x^2. \]"
    ),
    "contradiction": proof(
        r"Suppose not. Then we have \[ T \ge 2n. \] So it is long. This is a contradiction. Hence \[ T + n \ge 3n. \]"
    ),
    "own consequence": proof(r"We have \[ x^2 + x \le 2x. \] This implies $x \le 1$ and $x \ge 0$."),
    "new meaning": proof(r"Let $p = 1/n$. Then \[ np = 1. \] Now let $p$ be arbitrary. Then \[ np + 1 = 2. \]"),
    "other item": lemma(
        r"\begin{enumerate} \item Let $x \ge 1$. \item Let $x > 0$. Then \[ x^3 \ge x^2. \] \end{enumerate}"
    ),
    "result of another item": proof(
        r"\begin{itemize} \item A path. We get \[ T \le n. \] \item A clique. \[ T + n \le 2n. \] \end{itemize}"
    ),
    "result of the last item": proof(rf"\begin{{itemize}} \item A path. We get \[ T \le n. \] \end{{itemize}} {USE}"),
    "hypothesis in words": lemma(r"Let $G$ be a tree. Then \[ T \le n. \]") + proof("Easy.") + USE,
    "subject in words": lemma(r"In every tree, \[ T \le n. \] \label{a}") + proof("Easy.") + rf"By \ref{{a}}, {USE}",
    "hypothesis on another letter": lemma(r"Let $p \le 1/2$. Then \[ T \le n. \]") + USE,
    "hypothesis on growth": lemma(r"Let $k = o(n)$. Then \[ T \le n. \]") + USE,
    "unread hypothesis": lemma(r"Let $A \subseteq B$ and $G \cong H$. Then \[ T \le n. \]") + USE,
    "hypotheses in a list": lemma(r"Suppose \begin{itemize} \item $T \le n$. \end{itemize} Then $x > 0$.") + USE,
    "display in a proof about trees": lemma("Let $G$ be a tree. Then all is well.")
    + proof(r"We get \begin{equation} T \le n. \label{a} \end{equation}")
    + rf"By \eqref{{a}}, {USE}",
    "condition in the display": proof(rf"We get \[ T \le n \quad \text{{if the graph is a path}}. \] {USE}"),
    "existence": lemma(r"If $n \ge 1$, there is a number $T$ with $T \le n$.") + proof(USE),
    "existence of a small number": lemma(r"There is a $t$ with $t \le 5$.") + proof(r"So \[ t + 1 \le 6. \]"),
    "output": lemma(r"For any $n \ge 1$ the algorithm returns a $T$ such that $T \le n$.") + proof(USE),
    "conclusion after where": lemma(r"It takes time $T$, where $T \le n$.") + proof(USE),
    "one of two conclusions": lemma(r"It always ends. If $x \ge 1$, then it ends soon.") + proof(POWERS),
    "one of two cases": lemma(r"If $x \ge 1$, then it ends. Otherwise it goes on for ever.") + proof(POWERS),
    "later hypothesis": lemma(r"Let $x > 0$. Then it ends. Let $x \ge 1$. Then it ends soon.") + proof(POWERS),
    "claim in the running text": r"We find \[ T \le n. \]" + proof(USE),
    "claim after then and a comma": lemma(r"Let $y > 0$. Then for any $n \ge 1$, $T \le n$.") + proof(USE),
    "condition on an index": r"For all $i$ with $a_i \ge 1$ it is so. Hence \[ \sum_{i=1}^n a_i \ge n. \]",
    "chosen index": r"Fix $i$ with $a_i \ge 1$. Then \[ b_i \ge i. \] So \[ \sum_{j=1}^n b_j \ge \sum_{j=1}^n j. \]",
    "bound letter of an extreme": r"Let $f(x) = 1$ for some $x$. Then \[ 2 \max_x f(x) = 2 \max_x 1. \]",
    "random set": r"Let $S$ be a random variable. \[ \mathbb{E}\Big[\sum_{i \in S} a_i\Big] = \sum_{i \in S} a_i \]",
    "range of a fixed index": r"Let $1 \le i \le k$. We get \[ a_i \ge 1. \] So \[ \sum_{i=1}^n a_i \ge n. \]",
    "reason at one argument": r"We get \[ T(n+1) + 1 \le 2n + 3, \] since $T(n) \le 2n$.",
    "extreme up to an index": r"\[ \sum_{i=1}^n \max_{j \le i} a_j = n \max_{j \le i} a_j \]",
    "display under a hypothesis": lemma(r"Let $p \le 1/2$. Then $p < 1$.")
    + proof(r"We get \begin{equation} T \le n. \label{a} \end{equation}")
    + rf"By \eqref{{a}}, {USE}",
    "claim after a colon": lemma(r"For $n \ge 1$: $T \le n$ if $p < 1$.") + proof(USE),
    "choice that is claimed": lemma(r"For $n \ge 1$ we can choose $T \le n$.") + proof(USE),
    "assumption that is not cited": rf"\begin{{assumption}} $x \ge 1$. \end{{assumption}} {POWERS}",
    "independence yet to be shown": rf"We show that the $X_i$ are independent. {PRODUCT}",
    "cited lemma on a known quantity": r"We study $T$."
    + lemma(r"\label{a} A tree has $T \le n$.")
    + rf"By \ref{{a}}, {USE}",
    "second example": rf"Let $G$ be a path. We get \[ T \le n. \] Let $G$ be a clique. {USE}",
    "size in an earlier example": r"We have \[ |A| = 3. \] Let $A$ be the set of edges. Then \[ 2|A| + 1 = 7. \]",
    "definition in an example": r"\begin{example} Define $y = 2x$. \end{example} So \[ y + x = 3x. \]",
    "one index": r"Let $i$ be the best arm. Then \[ a_i \ge i. \] So \[ \sum_{j=1}^n a_j \ge \sum_{j=1}^n j. \]",
    "one term": r"Let $i$ be the best arm. Then \[ a_i \ge 1. \] So \[ \sum_{i=1}^n a_i \ge n. \]",
    "members of a set": r"For all $i \in S$ we have $a_i \ge 1$. So \[ \sum_{i=1}^n a_i \ge n. \]",
    "members of another set": r"For all $i \in S$ we have $a_i \ge 0$. So \[ \sum_{i \in R} a_i + 1 \ge 1. \]",
    "range after the fact": r"We have $a_i \ge 1$ $\forall i \in [k]$. So \[ \sum_{i=1}^n a_i \ge n. \]",
    "end of a family": r"Let $a_1, \dots, a_k \ge 1$. Then \[ \sum_{i=1}^n a_i \ge n. \]",
    "pairwise": rf"Let $X_1, \dots, X_n$ be pairwise independent. Then {PRODUCT}",
    "independent of": rf"Let $X_1, \dots, X_n$ be independent of $Y$. Then {PRODUCT}",
    "not independent": rf"The $X_i$ are not independent. {PRODUCT}",
    "conditionally independent": rf"The $X_i$ are independent given $Y$. So {PRODUCT}",
    "independent in a case": rf"If the $X_i$ are independent, all is well. Here {PRODUCT}",
    "two members": rf"Here $X_i$ and $X_j$ are independent. So {PRODUCT}",
    "guess at its own argument": lemma(r"We have $T(n) \le 2n$.") + proof(r"By induction, \[ T(n) + 1 \le 2n + 1. \]"),
    "guess at a larger argument": lemma(r"We have $T(n) \le 2n$.")
    + proof(r"By induction, \[ T(n) \le T(n+1) - 2 \le 2n. \]"),
    "mean of a square": r"\[ \mathbb{E}(X + Y)^2 = \mathbb{E}[X]^2 + 2\mathbb{E}[X]\mathbb{E}[Y] + 3\mathbb{E}[Y]^2 \]",
    "square of a mean": r"\[ \mathbb{E}(X + Y)^2 \le (\mathbb{E}[X] + \mathbb{E}[Y])^2 \]",
    "event under a sum": r"\[ \sum_{i=1}^n \Pr[i \in S \text{ and } A] = n \Pr[i \in S \text{ and } A] \]",
    "inner range": r"\[ \sum_{i=1}^n \sum_{j \ne i} a_j = n \sum_{j \ne i} a_j \]",
    "superscript of a vector": r"\[ \mathbf{r}_t^{k} \mathbf{r}_t^{1} = \mathbf{r}_t^{k+1} \]",
    "sums of independent ones": rf"Let $X_i$ be a sum of independent random variables. Then {PRODUCT}",
    "independent in a setting": rf"The $X_i$ are independent only on the complete graph. Here {PRODUCT}",
    "independence in doubt": rf"It is not clear that the $X_i$ are independent. Still, {PRODUCT}",
    "independent on a condition": rf"The $X_i$ are independent, provided that the graph is empty. Here {PRODUCT}",
    "name for a sum": r"We have \[ \sum_{i=1}^k a_i \le 5. \] Define \[ S = \sum_i a_i. \] Then \[ S + 1 \le 6. \]",
    "shorter family": rf"Let $X_1, \dots, X_k$ be independent. Then {PRODUCT}",
    "second family": rf"Let $X_1, \dots, X_n$ be independent. Now let $X_1, \dots, X_n$ be arbitrary. Then {PRODUCT}",
    "independent at first": proof(rf"Suppose first that $X$ and $Y$ are independent. Easy. In general, {PAIR}"),
    "independent in one part": lemma(r"It ends. If $X$ and $Y$ are independent, it ends soon.") + proof(PAIR),
    "case in words": proof(r"Case 1: $x$ is positive. Easy. Case 2: it is not. Then \[ x^3 + x \ge 0. \]"),
    "both cases": proof(rf"Let $x > 0$. Case 1: $x < 1$. Easy. Case 2: $x \ge 1$. Easy. In both cases: {POWERS}"),
    "setting of another item": proof(rf"\begin{{itemize}} \item Let $x \ge 1$. \item {POWERS} \end{{itemize}}"),
    "list of options": lemma(r"Suppose \begin{itemize} \item $y > 0$, or \item $x \ge 1$. \end{itemize} Then so.")
    + proof(POWERS),
    "intersection of sets": r"\[ \Pr[S \cap T = U] \le \Pr[T = U] \]",
    "stopped time": r"\[ \Pr[T \wedge S \le t] \le \Pr[S \le t] \]",
    "union of sets": r"\[ \Pr\Big[\bigcup_{i=1}^n S_i = U\Big] \le \sum_{i=1}^n \Pr[S_i = U] \]",
    "vector of ones": r"\[ \mathbf{1}_n \cdot \mathbf{1}_n \le 1 \]",
    "information": r"\[ 2 I(X \wedge Y) \le 2 \]",
    "odd members": rf"Let $a_1, a_3, \dots, a_{{2n+1}} \ge 1$. {TOTAL}",
    "family with a gap": rf"Let $a_1, \dots, a_{{k-1}}, a_{{k+1}}, \dots, a_n \ge 1$. {TOTAL}",
    "one member": r"At least one of $a_1, \dots, a_n$ is positive. Then \[ \sum_{i=1}^n a_i + 1 \ge 1. \]",
    "last index": rf"Consider the last round $i$. Then \[ a_i \ge 1. \] {TOTAL}",
    "index of a kind": rf"For every suboptimal arm $i$ we have \[ a_i \ge 1. \] {TOTAL}",
    "index that was not read": rf"Let $i = \arg\max_j a_j$. We get \[ a_i \ge 1. \] {TOTAL}",
    "part of a sum": r"\[ \sum_{i=1}^k a_i^2 \ge \sum_i a_i^2 \]",
    "cited lemma on trees": lemma(r"\label{a} On trees, we have \[ T \le n. \]") + rf"By \ref{{a}}, {USE}",
    "small enough": lemma(r"Let $p$ be sufficiently small. Then \[ T \le n. \]") + USE,
    "conjecture": rf"\begin{{conjecture}} We have \[ T \le n. \] \end{{conjecture}} {USE}",
    "waived assumption": ASSUMED + lemma(r"Even without Assumption \ref{a}, it ends.") + proof(POWERS),
    "assumption of one part": ASSUMED + lemma(r"It ends. Under Assumption \ref{a}, it ends soon.") + proof(POWERS),
    "guess with an order": lemma(r"We have $T(n) = O(n)$.") + proof(r"By induction, \[ T(n) = T(n-1) + n = O(n). \]"),
    "guess in a case": lemma(r"If $n$ is a power of two, then $T(n) \le 2n$.")
    + proof(r"By induction, \[ T(n) = T(n-1) + 2 \le 2(n-1) + 2. \]"),
    "macro that may be an operator": r"Let $n > 0$. Then \[ \Mean X + \Mean n = n \Mean + X \Mean. \]",
}

WITHIN_REACH = {
    "lemma in plain words": lemma(r"Let $n \ge 1$ be an integer. Then \[ T \le n. \]") + proof("Easy.") + USE,
    "hypothesis that is met": lemma(r"Let $p \le 1/2$. Then \[ T \le n. \]") + rf"Let $p \le 1/2$. {USE}",
    "theorem after a paragraph": r"Text. \paragraph{Powers.}"
    + lemma(r"Let $x \ge 1$. Let $y \ge 1$. Then all is well.")
    + proof(POWERS),
    "hypotheses in a list": lemma(r"Suppose \begin{itemize} \item $x \ge 1$. \item $y > 0$. \end{itemize} Then so.")
    + proof(POWERS),
    "hypothesis before two conclusions": lemma(r"Let $x \ge 1$. Then it ends. It even ends soon.") + proof(POWERS),
    "cited assumption": r"\begin{assumption} \label{a} We have $x \ge 1$. \end{assumption} \section{Results}"
    + lemma(r"Under Assumption \ref{a}, it ends.")
    + proof(POWERS),
    "proof in an appendix": r"Let $x \ge 1$."
    + lemma(r"\label{a} It ends.")
    + rf"\section{{Proofs}} \begin{{proof}}[Proof of Lemma \ref{{a}}] {POWERS} \end{{proof}}",
    "cited display of another item": proof(
        r"\paragraph{One.} We get \begin{equation} T \le n. \label{a} \end{equation}"
        r"\paragraph{Two.} \begin{align} T + n \le 2n \tag{by \eqref{a}} \end{align}"
    ),
    "only meaning of a letter": r"Let $k$ be the number of arms. \section{Next} Then \[ k^2 + k \ge k^2. \]",
    "second reason": r"So \[ x^3 y \ge x^2 y, \] where we used that $y > 0$, and the rest holds since $x \ge 1$.",
    "members of the same set": r"For all $i \in S$ we have $a_i \ge 0$. So \[ \sum_{j \in S} a_j + 1 \ge 1. \]",
    "family": r"Let $a_1, \dots, a_n \ge 1$. Then \[ \sum_{i=1}^n a_i \ge n. \]",
    "independent family": rf"Let $X_1, \dots, X_n$ be independent random variables. Then {PRODUCT}",
    "independent pair": r"Let $X$ and $Y$ be independent. Then \[ \mathbb{E}[XY] = \mathbb{E}[X] \mathbb{E}[Y]. \]",
    "guess at a smaller argument": lemma(r"We have $T(n) \le 2n$.")
    + proof(r"By induction, \[ T(n) = T(n-1) + 2 \le 2(n-1) + 2. \]"),
    "union": r"\[ \Pr\Big[\bigcup_{i=1}^n A_i\Big] \le \sum_{i=1}^n \Pr[A_i] \]",
    "some member": r"\[ \Pr[\exists h \in H : X_h > t] \le \sum_{h \in H} \Pr[X_h > t] \]",
    "complement": r"\[ \Pr[A \cap B] + \Pr[A \cap B^c] + \Pr[\bar{A}] = 1 \]",
    "events in brackets": r"\[ \Pr[(X = k) \cap (Y > 0)] \le \Pr[X = k] \]",
    "indicator": r"\[ \mathbb{E}\Big[\sum_{i=1}^n \mathbb{1}\{X_i > t\}\Big] = \sum_{i=1}^n \Pr[X_i > t] \]",
    "sum without limits": r"\[ \sum_{i=1}^n (a_i + 1) = \sum_i a_i + n \]",
    "size of a set": r"\[ \sum_{i \in S} (a_i + 1) = \sum_{i \in S} a_i + |S| \]",
    "guess at half": lemma(r"We have $T(n) \le 2n$.") + proof(r"By induction, \[ T(n) \le 2T(n/2) \le 2n. \]"),
    "each index in a range": r"Fix $i \in [n]$. We get \[ a_i \ge 1. \] So \[ \sum_{i=1}^n a_i \ge n. \]",
    "traded powers": r"\[ (a - b)(a^{k-1} + b a^{k-2} + \dots + b^{k-1}) = a^k - b^k \]",
    "good event": r"\[ \Pr[A] \le \Pr[A \cap \mathcal{E}] + \Pr[\mathcal{E}^c] \]",
    "indicator in words": r"Let $X_i$ be the indicator of a hit. Then \[ \mathbb{E}[X_i] = \Pr[X_i = 1]. \]",
    "cited lemma that says what its subject is": lemma(r"\label{a} For all $n \ge 1$, the search takes \[ T \le n. \]")
    + rf"By \ref{{a}}, {USE}",
    "falling limits": r"\[ \sum_{n \ge i \ge 1} i = \frac{n(n+1)}{2} \]",
    "endless family": rf"Let $X_1, X_2, \dots$ be i.i.d.\ random variables. Then {PRODUCT}",
    "macro with a range": r"Let $\gap > 0$. Then \[ \gap (n + 1) = \gap n + \gap. \]",
}


@pytest.mark.parametrize("text", WITHIN_REACH.values(), ids=WITHIN_REACH)
def test_the_last_step_holds(entries, text):
    assert entries(text)[-1].result.verdict.holds


@pytest.mark.parametrize("text", BEYOND_REACH.values(), ids=BEYOND_REACH)
def test_the_last_step_does_not_hold(entries, text):
    assert not entries(text)[-1].result.verdict.holds


@pytest.mark.parametrize(
    ("opening", "holds"),
    [
        ("We get", True),
        ("If the graph is a path, we get", False),
        ("Case 2: the graph is a path. We get", False),
        ("With probability $1/2$, we have", False),
        ("It remains to see that", False),
    ],
)
def test_a_theorem_follows_only_from_what_its_proof_shows_outright(entries, opening, holds):
    text = lemma(r"We have \[ T \le 3n. \]") + proof(rf"{opening} \[ T \le 2n. \]")
    assert entries(text)[0].result.verdict.holds is holds


def test_no_step_is_accused_under_limits_that_were_left_out(outcomes):
    assert "suspect" not in outcomes(r"We have \[ \sum_i a_i = a_1 + \sum_{i=2}^n a_i. \]")


def test_hypotheses_reach_their_proof_after_an_earlier_list(outcomes):
    listed = r"\begin{itemize} \item One. \item Two. \end{itemize} Now a lemma. "
    text = listed + lemma(r"Let $x \ge 1$. Let $y \ge 1$. Then all is well.") + proof(r"We get \[ x^2 y^2 \ge xy. \]")
    assert outcomes(text) == ["proved"]


def test_a_comment_overrules_a_definition_in_the_prose(outcomes):
    assert outcomes("% define: f(x) := x^2\n" r"Let $f(x) = x$. Then \[ f(3) = 3. \]")[-1] == "refuted"
