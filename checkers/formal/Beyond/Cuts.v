(** * Where to cut one Top-l

    For any cut t, Top_l(x) is at most l t plus the entries of x above t. The paper's analysis charges the reference's
    whole Top-l for each of the two parts. With the right cut, once is enough for both if the reference's costs are
    halved first, and e / (e - 1) times is enough if they are not. *)

From Okverify Require Export Beyond.Choice Library.Ordered.

(** The entries above the cut, after all are scaled by a factor. *)
Definition beyond (costs : list Q) (factor cut : Q) : Q :=
  sum costs (fun cost => indicator (cut <? factor * cost) * (factor * cost)).

Lemma top_by_cut count costs factor cut :
  (count <= length costs)%nat -> 0 < factor -> 0 <= cut ->
  factor * top count costs <= rational count * cut + beyond costs factor cut.
Proof.
  intros range positive nonnegative.
  assert (exists level, cut == factor * level) as (level & scaled) by (exists (cut / factor); field; lra).
  pose proof (top_le_bound count costs level range) as bound.
  enough (factor * sum costs (fun cost => positive_part (cost - level)) <= beyond costs factor cut).
  { unfold top_bound in bound. rewrite scaled at 1. nra. }
  rewrite <- sum_scale.
  apply sum_le.
  intros cost _.
  cases; nra.
Qed.

(** ** The first five terms of the exponential series, which sum to 65/24 at 1 *)

Definition series (s : Q) : Q := 1 + s * (1 + s * ((1 # 2) + s * ((1 # 6) + s * (1 # 24)))).

Lemma series_step s x : 0 <= s -> 0 <= x -> 0 <= series (s + x) /\ (1 - x) * series (s + x) <= series s.
Proof.
  intros ? ?.
  assert (plus : forall a b, 0 <= a -> 0 <= b -> 0 <= a + b) by (intros; lra).
  split; [unfold series; repeat (apply plus || apply Qmult_le_0_compat); easy|].
  set (t := s + x).
  assert (0 <= x * (t * t * t * t * (1 # 24)
    + x * ((1 # 2) + s * (1 # 2) + x * (1 # 3) + s * s * (1 # 4) + s * x * (1 # 3) + x * x * (1 # 8)))).
  { repeat (apply plus || apply Qmult_le_0_compat); easy. }
  unfold series, t in *.
  lra.
Qed.

(** A gap that loses the share x of itself at each step falls at least as fast as exp(- x). *)
Lemma gap_decays (gap : nat -> Q) x start count :
  0 <= x <= 1 -> 0 <= start -> gap 0%nat <= start ->
  (forall step, (step < count)%nat -> gap (S step) <= (1 - x) * gap step) ->
  forall s, s == rational count * x -> gap count * series s <= start.
Proof.
  intros share nonnegative first.
  induction count as [|count IH]; intros falls s value; unfold series; rewrite value.
  - rewrite rational_zero. lra.
  - assert (0 <= rational count * x) by (pose proof (rational_nonnegative count); nra).
    specialize (IH ltac:(auto) _ (Qeq_refl _)).
    specialize (falls count ltac:(lia)).
    setoid_replace (rational (S count) * x) with (rational count * x + x) by (rewrite rational_succ; lra).
    fold (series (rational count * x + x)).
    destruct (series_step (rational count * x) x) as (positive & slower); [lra .. |].
    generalize dependent (series (rational count * x + x)).
    intros next ? ?.
    assert (gap (S count) * next <= gap count * ((1 - x) * next)) by nra.
    assert (0 <= (1 - x) * next) by nra.
    destruct (Qlt_le_dec (gap count) 0); nra.
Qed.

Section Cuts.
  Context {costs : list Q} (nonnegative : forall cost, In cost costs -> 0 <= cost).
  Let ranked rank := largest_nonnegative costs rank nonnegative.

  Lemma beyond_falls factor cut higher : 0 <= factor -> cut <= higher ->
    beyond costs factor higher <= beyond costs factor cut.
  Proof.
    intros.
    apply sum_le.
    intros cost ?%nonnegative.
    cases; nra.
  Qed.

  Lemma top_grows count more : (count <= more)%nat -> 0 <= top count costs <= top more costs.
  Proof.
    intros range.
    split; [apply sum_nonnegative; auto|].
    apply sum_subset; [apply below_distinct | intros rank; rewrite !in_below; lia | auto].
  Qed.

  Lemma beyond_zero factor : 0 <= factor -> beyond costs factor 0 <= factor * top (length costs) costs.
  Proof.
    intros.
    unfold top.
    rewrite (sum_by_rank costs (fun cost => cost)), <- sum_scale.
    apply sum_le.
    intros cost ?%nonnegative.
    cases; nra.
  Qed.

  Lemma beyond_rank rank : (rank < length costs)%nat -> beyond costs 1 (largest costs rank) <= top rank costs.
  Proof.
    intros range.
    unfold beyond, top.
    rewrite <- sum_by_rank, <- (sum_prefix rank (length costs)) by lia.
    apply sum_le.
    intros other ?%in_below.
    pose proof (ranked other).
    destruct (Nat.ltb_spec other rank); [|pose proof (largest_falls costs rank other ltac:(lia))]; cases; lra.
  Qed.

  (** Cut at the l-th cost. A cost whose half is above it pays for the cut with its other half. *)
  Lemma cut_for_halves rank : (rank < length costs)%nat ->
    rational (S rank) * largest costs rank + beyond costs (1 # 2) (largest costs rank) <= top (S rank) costs.
  Proof.
    intros range.
    rewrite <- (below_length (S rank)) at 1.
    unfold beyond, top.
    rewrite <- sum_constant, <- sum_by_rank, <- !(sum_prefix (S rank) (length costs)), <- sum_add by lia.
    apply sum_le.
    intros other ?%in_below.
    pose proof (ranked other).
    pose proof (ranked rank).
    destruct (Nat.ltb_spec other (S rank));
      [pose proof (largest_falls costs other rank ltac:(lia)) | pose proof (largest_falls costs rank other ltac:(lia))];
      cases; lra.
  Qed.

  (** Cut at the best of the l largest costs. If none were good, each would be so large that their sum came too close
      to the best one's value. *)
  Lemma cut_for_wholes rank : (rank < length costs)%nat -> exists best, (best <= rank)%nat /\
    rational (S rank) * largest costs best + beyond costs 1 (largest costs best) <= (65 # 41) * top (S rank) costs.
  Proof.
    intros range.
    set (value := fun other => rational (S rank) * largest costs other + top other costs).
    destruct (has_least value rank) as (best & within & least).
    exists best.
    split; [assumption|].
    pose proof (beyond_rank best ltac:(lia)).
    assert (1 <= rational (S rank)) by (apply (rational_le 1); lia).
    assert (exists x, 1 == rational (S rank) * x) as (x & whole) by (exists (/ rational (S rank)); field; lra).
    assert (0 <= x <= 1) by nra.
    assert (0 <= value best)
      by (pose proof (ranked best); pose proof (top_grows 0 best (Nat.le_0_l _)); unfold value; nra).
    enough ((value best - top (S rank) costs) * series 1 <= value best) by (unfold series, value in *; lra).
    apply (gap_decays (fun count => value best - top count costs) x); try assumption.
    - unfold top. simpl. lra.
    - intros step ?.
      specialize (least step ltac:(lia)).
      unfold top at 1.
      rewrite sum_below_succ.
      fold (top step costs).
      unfold value at 2 in least.
      assert (x * (value best - top step costs) <= rational (S rank) * x * largest costs step) by nra.
      rewrite <- whole in *.
      lra.
  Qed.
End Cuts.
