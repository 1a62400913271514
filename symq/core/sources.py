"""The classical theorems that a derivation may cite without proving them.

A cited step's `source` is one of these names, and the limits in the README name each one that the library cites.
"""

LITTLE = "Little's law"
PASTA = "Poisson arrivals see time averages"
LEVEL_CROSSING = "departures leave what arrivals find"
RENEWAL_REWARD = "the renewal-reward theorem"
INSENSITIVITY = "insensitivity to the service distribution"
WORK_CONSERVATION = "the conservation of work"
ROUCHE = "Rouché's theorem"
PRODUCT_FORM = "the product form of networks"
ARRIVAL_THEOREM = "the arrival theorem"
OPERATIONAL_LAWS = "the operational laws"
DISTRIBUTIONAL_LITTLE = "the distributional form of Little's law"
BUSY_PERIOD = "Takács's equation of the busy period"
BINOMIAL_MOMENTS = "Takács's recurrence for the binomial moments of G/M/c"
GEOMETRIC_ARRIVALS = "the geometric solution of G/M/c"
POISSON_SPLITTING = "the splitting of a Poisson stream"
ZERO_DRIFT = "a function of the state has no mean drift in the steady state"
GEOMETRIC_TAIL = "the geometric tail of a level that rises by one at a time"

SOURCES = (
    LITTLE,
    PASTA,
    LEVEL_CROSSING,
    RENEWAL_REWARD,
    INSENSITIVITY,
    WORK_CONSERVATION,
    ROUCHE,
    PRODUCT_FORM,
    ARRIVAL_THEOREM,
    OPERATIONAL_LAWS,
    DISTRIBUTIONAL_LITTLE,
    BUSY_PERIOD,
    BINOMIAL_MOMENTS,
    GEOMETRIC_ARRIVALS,
    POISSON_SPLITTING,
    ZERO_DRIFT,
    GEOMETRIC_TAIL,
)
