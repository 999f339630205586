<?xml version = "1.0" encoding="UTF-8" standalone="yes"?>
<CPLEXSolution version="1.2">
 <header
   problemName="SCPLEX.lp"
   objectiveValue="3.0909090909090908"
   solutionTypeValue="1"
   solutionTypeString="basic"
   solutionStatusValue="1"
   solutionStatusString="optimal"
   solutionMethodString="dual"
   primalFeasible="1"
   dualFeasible="1"
   simplexIterations="2"
   writeLevel="1"/>
 <quality
   epRHS="9.9999999999999995e-07"
   epOpt="9.9999999999999995e-07"
   maxPrimalInfeas="0"
   maxDualInfeas="0"
   maxPrimalResidual="6.6613381477509392e-16"
   maxDualResidual="9.7144514654701197e-17"
   maxX="1.2727272727272729"
   maxPi="0.63636363636363635"
   maxSlack="0"
   maxRedCost="0"
   kappa="2.1818181818181817"/>
 <linearConstraints>
  <constraint name="a" index="0" status="LL" slack="0" dual="0.63636363636363635"/>
  <constraint name="b" index="1" status="LL" slack="0" dual="0.090909090909090925"/>
 </linearConstraints>
 <variables>
  <variable name="x" index="0" status="BS" value="0.90909090909090895" reducedCost="0"/>
  <variable name="y" index="1" status="BS" value="1.2727272727272729" reducedCost="0"/>
 </variables>
</CPLEXSolution>
