"""
The names to which Mathematica gives a value.

One that no entry knows is refused when it is read, and a user's function of that name is
written with a ``$``.
"""

from __future__ import annotations

import re

from ..notation.vocabulary import READERS

_NAMES = """
    D N O Do If In On Or Out Re Im Tr GCD LCM And Not Xor Nor Nand Abs Sign Arg Conjugate Round Clip
    Ramp IntegerPart FractionalPart Rationalize Chop Surd CubeRoot Log2 Log10 Sinc Haversine Boole
    Which Switch Piecewise Condition ConditionalExpression Equal Unequal Less Greater LessEqual
    GreaterEqual Element Assuming Refine Integrate Limit Series SeriesData SeriesCoefficient Normal
    Residue Derivative Dt Grad Div Curl Laplacian Root RootSum RootReduce AlgebraicNumber Roots
    Solve Reduce Resultant Discriminant Coefficient CoefficientList Exponent Numerator Denominator
    Variables Table Array Range Map Apply Thread Through Outer Inner Dot Cross Det Transpose Norm
    Total Mean Median Variance Accumulate Differences Length Depth Dimensions Part First Last Rest
    Most Take Drop Join Append Prepend Reverse Sort Union Flatten Select Cases Count Position Head
    Fold Nest FixedPoint Function Slot Module Block With For While Return Rule Sequence Set Clear
    Print Get Put Import Export Symbol Unique ToExpression Inactive Inactivate Indexed Signature
    Replace ReplaceAll ReplaceRepeated NonCommutativeMultiply PowerExpand ComplexExpand PowerMod
    Factorial2 Subfactorial Hyperfactorial BarnesG LogGamma LogBarnesG GammaRegularized Beta
    BetaRegularized Fibonacci LucasL CatalanNumber BellB BellY BernoulliB NorlundB EulerE EulerPhi
    StirlingS1 StirlingS2 PartitionsP PartitionsQ MoebiusMu Prime PrimePi Divisors Divisible
    LerchPhi StieltjesGamma ProductLog LambertW MeijerG FoxH MittagLefflerE AppellF1 AngerJ WeberE
    GegenbauerC HermiteH LaguerreL ZernikeR ParabolicCylinderD ClebschGordan ThreeJSymbol
    SixJSymbol DawsonF OwenT Gudermannian HeavisideTheta HeavisidePi HeavisideLambda DiracComb
    UnitBox UnitTriangle SquareWave TriangleWave SawtoothWave RealAbs RealSign Positive Negative
    NonNegative NonPositive QPochhammer QBinomial QFactorial QGamma QPolyGamma QHypergeometricPFQ
    MultiplePolyLog GeneralizedPolyLog HarmonicPolyLog MultipleZeta MultipleHarmonicNumber
    AlternatingHarmonicNumber HyperHarmonicNumber AlternatingFactorial Cyclotomic DifferenceRoot
    DifferentialRoot DifferenceDelta GeneratingFunction ContinuedFractionK Interval Around Quantity
    Maximize Minimize MaxValue MinValue Inverse Random Timing Quiet Check Catch Throw Echo
"""
_FAMILIES = r"""
    (?:Arc)?(?:Sin|Cos|Tan|Cot|Sec|Csc)h? | Erf[ci]? | (?:Sinh?|Cosh?|Exp|Log)Integral\w*
  | [A-Z][a-z]+(?:[A-Z][a-z]+)*(?:Transform|Zeta|Symbol)
  | (?:Even|Odd|Integer|Prime|Number|Numeric|Free|Member|True|Same|Match|Polynomial)Q
  | [NDR](?:Sum|Product|Integrate|Solve|DSolve)(?:Value)?
  | Hypergeometric(?:[012]F1|PFQ|U)\w*
  | (?: Airy | Bessel | Chebyshev | Dirichlet | Discrete | Divisor | Elliptic | Fresnel | Hankel
      | Hurwitz | Inverse | Jacobi | Kelvin | Legendre | Mathieu | Polynomial | Random | Riemann
      | Spherical | Struve | Trig | Weierstrass | Whittaker )[A-Z]\w*
"""
_BUILT_IN = re.compile("|".join([*_NAMES.split(), _FAMILIES]), re.VERBOSE)

_WITHOUT_VALUE = """
    ComplexInfinity Indeterminate Null True False None Undefined Degree $Aborted $Failed
"""
WITHOUT_VALUE = frozenset(_WITHOUT_VALUE.split())
_GREEK = """
    Alpha Beta Gamma Delta Epsilon Zeta Eta Theta Iota Kappa Lambda Mu Nu Xi Omicron Pi Rho Sigma
    Tau Upsilon Phi Chi Psi Omega
"""
LETTER = re.compile(
    r"(?:Curly|Final|Formal|Script|Gothic|DoubleStruck)?(?:Capital)?"
    rf"(?:{'|'.join(_GREEK.split())}|[A-Z])|HBar|Aleph"
)
"""The named characters that are letters; the others are operators."""


class BuiltInFunctions:
    """The names that have a meaning when they are called."""

    def __contains__(self, name: object) -> bool:
        return name in READERS["mathematica"] or bool(_BUILT_IN.fullmatch(str(name)))
