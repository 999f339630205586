(* The theorems about the papers, stated again with definitions of this file's own. Coq accepts a `Check` only
   if the theorem says the same, so one that is weakened, or whose definitions change, is refused here. *)

Set Warnings "-all".
From mathcomp Require Import all_ssreflect all_algebra.
From ExactLP Require Vertices Volume Sizes Purification Hadamard.
Set Implicit Arguments.
Unset Strict Implicit.
Open Scope ring_scope.

Definition vertex (R : realFieldType) n (inside : 'cV[R]_n -> Prop) (v : 'cV[R]_n) :=
  inside v /\ forall d, inside (v + d) -> inside (v - d) -> d = 0.

Section Montoro.

Variables (R : realFieldType) (m n : nat) (A : 'M[int]_(m, n)) (b : 'cV[int]_m).

Definition factor (a : int) : int := if a == 0 then 1 else `|a| * 2%:R.
Definition two_to_L (A : 'M[int]_(m, n)) (b : 'cV[int]_m) : int :=
  \prod_i \prod_j factor (A i j) * \prod_i factor (b i 0) * ((m * n)%:R * 2%:R).
Definition polyhedron (x : 'cV[R]_n) :=
  (forall i, \sum_j (A i j)%:~R * x j 0 <= (b i 0)%:~R) /\ (forall j, 0 <= x j 0).
Definition strictly_solves (x : 'cV[R]_n) := forall i, \sum_j (A i j)%:~R * x j 0 < (b i 0)%:~R.
Definition within_ball (x : 'cV[R]_n) := strictly_solves x /\ \sum_j x j 0 ^+ 2 < (two_to_L A b)%:~R ^+ 2.
Definition cube (corner : 'cV[R]_n) (side : R) (x : 'cV[R]_n) :=
  forall j, corner j 0 <= x j 0 <= corner j 0 + side.

Check (@Volume.holds_a_cube R m n A b : (0 < m * n)%N -> (exists x, strictly_solves x) ->
  exists corner, forall x, cube corner (two_to_L A b)%:~R^-1 x -> within_ball x).

Check (@Volume.lemma_2_10 R m n A b : (0 < m * n)%N -> (exists x, strictly_solves x) ->
  exists corner side,
    [/\ 0 < side, forall x, cube corner side x -> within_ball x & (two_to_L A b)%:~R ^- n.+1 < side ^+ n]).

Check (@Volume.lemma_2_10_rounded R m n A b : forall L,
  (0 < m * n)%N -> two_to_L A b <= 2%:R ^+ L -> (exists x, strictly_solves x) ->
  exists corner side,
    [/\ 0 < side, forall x, cube corner side x -> strictly_solves x /\ \sum_j x j 0 ^+ 2 < 2%:R ^+ (L * 2)
      & 2%:R ^- (L * n.+1) < side ^+ n]).

Check (@Vertices.lemma_2_7 m n A : forall k (f : 'I_k -> 'I_m) (g : 'I_k -> 'I_n), injective f -> injective g ->
  `|\det (\matrix_(i, j) A (f i) (g j))| <= \prod_i \prod_j (`|A i j| + 1)).

Check (let two_to_L := two_to_L A b in @Vertices.lemma_2_6 m n A b : (0 < m * n)%N ->
  \prod_i \prod_j (`|A i j| + 1) * \prod_i (`|b i 0| + 1) * ((m * n)%:R + 1) <= two_to_L).

Check (let two_to_L := two_to_L A b in @Vertices.lemma_2_8 R m n A b : forall v,
  (0 < m * n)%N -> vertex polyhedron v ->
  (exists2 D : int, 0 < D /\ D * n%:R < two_to_L & forall j, exists N : int, v j 0 = N%:~R / D%:~R) /\
  \sum_j v j 0 ^+ 2 < two_to_L%:~R ^+ 2).

End Montoro.

Section AvilasSizes.

Variables (m n : nat) (A : 'M[int]_(m, n)) (c : 'rV[int]_n).

Definition equations : 'M[int]_(m + 1, n) := col_mx A (const_mx 1).
Definition largest_basis : nat :=
  maxn 1 (\max_(f : {ffun 'I_(m + 1) -> 'I_n}) absz (\det (colsub f equations))).
Definition size_for (det : nat) : nat := up_log 2 (2 * (1 + \max_j absz (c 0%R j)) * det).
Definition avila_L : nat := size_for largest_basis.
Definition avila_estimate : nat := size_for ((1 + m) * \prod_i \prod_j (1 + absz (A i j))).

Check (@Sizes.L_le_estimate m n A c : (avila_L <= avila_estimate)%N).

End AvilasSizes.

Section Karmarkar.

Variables (R : realFieldType) (m n : nat) (A : 'M[int]_(m, n)) (c : 'rV[int]_n).

Definition in_kernel (x : 'cV[R]_n) := forall i, \sum_j (A i j)%:~R * x j 0 = 0.
Definition feasible (x : 'cV[R]_n) := [/\ in_kernel x, \sum_j x j 0 = 1 & forall j, 0 <= x j 0].
Definition cost (x : 'cV[R]_n) : R := \sum_j (c 0 j)%:~R * x j 0.
Definition nonzeros (x : 'cV[R]_n) := [set j | x j 0 != 0].
Definition direction (x d : 'cV[R]_n) :=
  [/\ d != 0, in_kernel d, \sum_j d j 0 = 0 & forall j, x j 0 = 0 -> d j 0 = 0].
Definition karmarkar_form :=
  [/\ \rank (map_mx intr A : 'M[R]_(m, n)) = m, feasible (const_mx n%:R^-1)
    & forall x, feasible x -> 0 <= cost x].

Check (@Purification.vertex_or_direction R m n A c : forall x,
  feasible x -> vertex feasible x \/ exists d, direction x d /\ cost d <= 0).

Check (@Purification.move_shrinks_support R m n A c : forall x d, feasible x -> direction x d -> cost d <= 0 ->
  exists2 t, 0 <= t &
    [/\ feasible (x + t *: d), cost (x + t *: d) <= cost x & nonzeros (x + t *: d) \proper nonzeros x]).

Check (@Purification.purification_ends R m n A c : forall x,
  feasible x -> exists2 v, vertex feasible v & cost v <= cost x).

Check (@Purification.small_vertex_is_optimal R m n A c : forall L v, karmarkar_form -> (avila_L A c <= L)%N ->
  vertex feasible v -> cost v < 2%:R ^- L -> cost v = 0).

Check (@Purification.stop_reaches_optimum R m n A c : forall L x,
  karmarkar_form -> (avila_L A c <= L)%N -> feasible x -> cost x < 2%:R ^- L ->
  (exists2 v, vertex feasible v & cost v <= cost x) /\
  forall v, vertex feasible v -> cost v <= cost x -> cost v = 0).

End Karmarkar.

Definition longest_rows k m n (M : 'M[int]_(m, n)) : nat :=
  \prod_(x <- take k (sort geq [seq maxn 1 (\sum_j absz (M i j) ^ 2) | i <- enum 'I_m])) x.
Definition hadamard_square m n (M : 'M[int]_(m, n)) : nat :=
  minn (longest_rows (minn m n) M) (longest_rows (minn m n) M^T).

Check (@Hadamard.hadamard : forall (R : realFieldType) n (B : 'M[R]_n),
  \det B ^+ 2 <= \prod_i \sum_j B i j ^+ 2).

Check (@Hadamard.subdeterminant_le_hadamard :
  forall m n (M : 'M[int]_(m, n)) k (f : 'I_k -> 'I_m) (g : 'I_k -> 'I_n),
  injective f -> injective g -> (absz (\det (mxsub f g M)) ^ 2 <= hadamard_square M)%N).

Check (@Hadamard.L_le_hadamard : forall m n (A : 'M[int]_(m, n)) (c : 'rV[int]_n) (delta : nat),
  (0 < delta)%N -> (hadamard_square (equations A) <= delta ^ 2)%N -> (avila_L A c <= size_for c delta)%N).
