"""What each row of the report claims, in words that need no paper at hand. The keys are the rows' names.

A number is that of the lemma or theorem in Montoro and others, "Un estudio del algoritmo del elipsoide".
"""

# What the papers state. The table shows each of these.
BOUNDS = {
    "L ≤ L̃": "the estimate L̃ is at least L (Avila)",
    "2.6 size": "2^L bounds the product of the data (2.6)",
    "2.7 subdeterminants": "subdeterminants are bounded (2.7)",
    "2.8a vertex denominators": "vertices have short denominators (2.8a)",
    "2.8b vertex norms": "vertices lie in the first ball (2.8b)",
    "2.10 volume": "an interior has a least volume (2.10)",
    "2.19 relaxation": "relaxing keeps the answer (2.19)",
    "ellipsoid run": "the bounds along an ellipsoid run",
    "2.4 positive definite": "each matrix is positive definite (2.4)",
    "2.12 containment": "a cut loses no feasible point (2.12)",
    "2.17a first volume": "the first ball's volume is bounded (2.17a)",
    "2.17b volume decay": "each cut shrinks the volume (2.17b)",
    "2.17b cₙ": "n+1 cuts halve the volume's square (2.17b)",
    "2.18 steps": "the cuts are polynomially many (2.18)",
    "2.18 verdict": "the ellipsoid's verdict is right (2.18)",
    "2.19 repair": "the repaired point is feasible (2.19)",
    "Karmarkar run": "the bounds along a Karmarkar run",
    "Karmarkar interior": "Karmarkar's points stay positive",
    "Karmarkar potential": "each Karmarkar step lowers the potential",
    "Karmarkar steps": "Karmarkar's steps are polynomially many",
    "Karmarkar stop": "Karmarkar's cost ends below 2^-L",
    "Karmarkar purification": "purifying never raises Karmarkar's cost",
    "affine interior": "affine scaling's points stay positive",
    "affine descent": "each affine step lowers the cost",
    "affine purification": "purifying never raises the affine cost",
}

# Our own constants, and whether a run is what it says. The table counts these, and shows one that fails.
AUDITS = {
    "the run is of this model": "the run is of this model",
    "ellipsoid L": "the ellipsoid run states the right L",
    "ellipsoid relaxation": "the ellipsoid run relaxes b as it should",
    "ellipsoid radius": "the ellipsoid run has the right first radius",
    "ellipsoid step bound": "the ellipsoid run states the right step bound",
    "ellipsoid step numbers": "the ellipsoid's steps are numbered in order",
    "ellipsoid optimum": "the ellipsoid run ends at an optimum",
    "Karmarkar L": "Karmarkar's run states the right L",
    "Karmarkar step bound": "Karmarkar's run states the right step bound",
    "karmarkar step numbers": "Karmarkar's steps are numbered in order",
    "Karmarkar feasibility": "Karmarkar's points meet the equations",
    "Karmarkar step length": "Karmarkar's steps have the stated length",
    "affine step numbers": "the affine steps are numbered in order",
    "affine feasibility": "affine scaling's points meet the equations",
    "affine optimum": "the affine run ends at an optimum",
}
