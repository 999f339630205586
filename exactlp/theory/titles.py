"""What each row of the report claims, in words that need no paper at hand. The keys are the rows' names.

A number is that of the lemma or theorem in Montoro and others, "Un estudio del algoritmo del elipsoide".
"""

# What the papers state. The table shows each of these.
BOUNDS = {
    "L ≤ L̃": "Avila's estimate of L is not too small",
    "2.6 size": "2^L bounds the product of the data (2.6)",
    "2.7 subdeterminants": "subdeterminants are bounded (2.7)",
    "2.8a vertex denominators": "vertices have short denominators (2.8a)",
    "2.8b vertex norms": "vertices lie in the first ball (2.8b)",
    "2.10 volume": "a set with interior is not tiny (2.10)",
    "2.19 relaxation": "a tiny relaxation changes nothing (2.19)",
    "ellipsoid run": "the bounds along an ellipsoid run",
    "2.4 positive definite": "each matrix Q is positive definite (2.4)",
    "2.12 containment": "a cut loses no feasible point (2.12)",
    "2.17a first volume": "the first volume is bounded (2.17a)",
    "2.17b volume decay": "each cut shrinks the volume (2.17b)",
    "2.17b cₙ": "2(n+1) cuts halve the volume (2.17b)",
    "2.18 steps": "the number of cuts is bounded (2.18)",
    "2.18 verdict": "the ellipsoid's verdict is right (2.18)",
    "2.19 repair": "the repaired point is feasible (2.19)",
    "L ≤ L̃, our form": "Avila's estimate holds for our form too",
    "Karmarkar run": "the bounds along a Karmarkar run",
    "Karmarkar interior": "Karmarkar's points stay positive",
    "Karmarkar potential": "each Karmarkar step lowers the potential",
    "Karmarkar steps": "Karmarkar's number of steps is bounded",
    "Karmarkar stop": "Karmarkar's objective ends below 2^-L",
    "Karmarkar purification": "purifying never raises Karmarkar's cost",
    "simplex run": "the bounds along a simplex run",
    "auto run": "the bounds along a run of auto",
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
    "affine step direction": "the affine steps follow the projected cost",
    "affine step length": "the affine steps have the stated length",
    "affine lines": "the affine run's lines are the method's",
    "Karmarkar step direction": "Karmarkar's steps follow the projected cost",
    "Karmarkar lines": "the lines of Karmarkar's run are the method's",
    "ellipsoid cut": "each cut is along the method's row",
    "ellipsoid update": "each ellipsoid is the update of the last",
    "ellipsoid lines": "the ellipsoid run's lines are the method's",
    "simplex pivots": "each simplex move is the rule's pivot",
    "simplex step numbers": "the simplex steps are numbered in order",
    "simplex lines": "the simplex run's lines are the method's",
    "auto step numbers": "the point of auto has the number 0",
    "auto lines": "the lines of auto are the method's",
    "the run is whole": "the trace is one whole run of the method",
    "the run's answer": "the run ends with the model's true answer",
}

# The table's label for each key of `LemmaReport.sizes` that does not stand alone.
SIZES = {
    "L of Karmarkar's form (Avila)": "L of Avila's form for Karmarkar's method",
    "its bound by Hadamard's inequality": "Hadamard's bound on L of Avila's form",
    "its estimate L̃ (Avila)": "the estimate of L of Avila's form",
    "L of our form": "L of our form for Karmarkar's method",
    "Hadamard's bound for our form": "Hadamard's bound on L of our form",
    "the estimate for our form": "the estimate of L of our form",
}
