(** * The sparse weights and Lemma 10 *)

From Coq Require Import Qround Qpower.
From Okverify Require Export FaultTolerant.Setting.

(** Against falling values, weights with larger prefix sums give the larger total. *)
Lemma prefix_sums_decide count values small large :
  are_weights count values ->
    (forall prefix, (prefix <= count)%nat -> sum (below prefix) small <= sum (below prefix) large) ->
  sum (below count) (fun rank => small rank * values rank) <= sum (below count) (fun rank => large rank * values rank).
Proof.
  intros falling prefixes.
  rewrite (sum_eq _ _ (fun rank => values rank * small rank)) by (intros; lra).
  rewrite (sum_eq _ (fun rank => large rank * _) (fun rank => values rank * large rank)) by (intros; lra).
  rewrite !(sum_by_parts count values).
  apply sum_le.
  intros rank range%in_below.
  pose proof (drop_nonnegative _ _ _ falling range).
  specialize (prefixes (S rank) range).
  nra.
Qed.

Lemma largest_are_weights costs : (forall value, In value costs -> 0 <= value) ->
  are_weights (length costs) (largest costs).
Proof. constructor; intros; [now apply largest_nonnegative | apply largest_falls; lia]. Qed.

Lemma weights_fall_far count values earlier later :
  are_weights count values -> (earlier <= later)%nat -> (later < count)%nat -> values later <= values earlier.
Proof.
  intros falling. induction 1 as [|later _ IH]; intros range; [lra|].
  pose proof (weights_fall _ _ falling later range).
  specialize (IH ltac:(lia)).
  lra.
Qed.

(** A weight is the sum of the drops from its rank on. *)
Lemma weight_by_drops count values rank :
  (rank < count)%nat ->
    values rank == sum (below count) (fun last => drop count values last * indicator (rank <=? last)%nat).
Proof.
  intros range%in_below.
  rewrite <- (sum_single (below count) rank values) by auto using below_distinct.
  rewrite (sum_eq _ _ (fun item => values item * indicator (item =? rank)%nat)) by (intros; lra).
  rewrite sum_by_parts.
  apply sum_eq.
  intros last _.
  apply Qmult_comp; [easy|].
  destruct (Nat.leb_spec rank last).
  - rewrite (sum_eq _ _ (fun item => indicator (item =? rank)%nat * 1)) by (intros; lra).
    apply (sum_single _ _ (fun _ => 1)); [apply below_distinct | apply in_below; lia].
  - apply sum_zero.
    intros item ?%in_below.
    destruct (Nat.eqb_spec item rank); [lia | easy].
Qed.

Section Sparsification.
  Context {problem : instance} {lawful : valid problem}.
  Local Notation growth := (1 + delta problem).

  (** ** The positions *)

  Definition power (exponent : nat) : Q := growth ^ Z.of_nat exponent.

  Lemma power_succ exponent : power (S exponent) == growth * power exponent.
  Proof.
    pose proof (valid_delta _ lawful). unfold power.
    rewrite Nat2Z.inj_succ, <- Z.add_1_l, Qpower_plus by lra. reflexivity.
  Qed.

  Lemma power_bernoulli exponent : 1 + rational exponent * delta problem <= power exponent.
  Proof.
    pose proof (valid_delta _ lawful). induction exponent as [|exponent IH].
    - rewrite rational_zero. change (power 0) with 1. lra.
    - rewrite rational_succ, power_succ.
      assert (0 <= rational exponent * delta problem) by (pose proof (rational_nonnegative exponent); nra).
      nra.
  Qed.

  Lemma power_grows exponent later : (exponent <= later)%nat -> power exponent <= power later.
  Proof.
    induction 1 as [|later _ IH]; [lra|]. rewrite power_succ.
    pose proof (valid_delta _ lawful).
    pose proof (power_bernoulli later).
    pose proof (rational_nonnegative later).
    assert (0 <= power later) by nra. nra.
  Qed.

  (** The first power above a rank gives the first position that covers it. *)
  Definition first_above (rank exponent : nat) : Prop :=
    rational rank < power exponent /\ (exponent = 0%nat \/ power (pred exponent) <= rational rank).

  Definition rank_of_power (exponent : nat) : nat := pred (Z.to_nat (Z.min (Qceiling (power exponent)) (Z.of_nat n))).

  Lemma first_above_exists rank : exists exponent, first_above rank exponent.
  Proof.
    pose proof (valid_delta _ lawful).
    assert (exists exponent, rational rank < power exponent) as [exponent above].
    { set (needed := rational rank / delta problem).
      exists (Z.to_nat (Qceiling needed)).
      eapply Qlt_le_trans; [|apply power_bernoulli].
      assert (needed * delta problem == rational rank) by (unfold needed; field; lra).
      enough (needed <= rational (Z.to_nat (Qceiling needed))) by nra.
      eapply Qle_trans; [apply Qle_ceiling|].
      unfold rational.
      rewrite <- Zle_Qle.
      lia. }
    induction exponent as [|exponent IH]; [exists 0%nat; split; auto|].
    destruct (Qlt_le_dec (rational rank) (power exponent)); [auto | exists (S exponent); split; auto].
  Qed.

  Lemma below_ceiling_iff rank value : (Z.of_nat rank < Qceiling value)%Z <-> rational rank < value.
  Proof.
    split; intros less.
    - eapply Qle_lt_trans; [|apply Qceiling_lt].
      unfold rational.
      rewrite <- Zle_Qle.
      lia.
    - rewrite Zlt_Qlt. eapply Qlt_le_trans; [exact less | apply Qle_ceiling].
  Qed.

  Lemma next_position rank exponent :
    (rank < n)%nat -> first_above rank exponent ->
    let next := rank_of_power exponent in
    is_position problem (S next) /\ (rank <= next)%nat /\
    (forall other, is_position problem (S other) -> rank <= other -> next <= other)%nat /\
    rational next <= growth * rational rank.
  Proof.
    intros range [above%below_ceiling_iff first] next.
    unfold rank_of_power in next.
    repeat split.
    - exists exponent. fold (power exponent). lia.
    - lia.
    - intros other [other_exponent located] covers.
      fold (power other_exponent) in located.
      destruct (Nat.le_gt_cases exponent other_exponent) as [?%power_grows%Qceiling_resp_le | smaller]; [lia|].
      assert (rational rank < power other_exponent) by (apply below_ceiling_iff; lia).
      pose proof (power_grows other_exponent (pred exponent) ltac:(lia)).
      destruct first; [lia | lra].
    - pose proof (valid_delta _ lawful).
      pose proof (rational_nonnegative rank).
      destruct exponent as [|exponent].
      + change (Qceiling (power 0)) with 1%Z in next.
        replace next with 0%nat by lia.
        rewrite rational_zero.
        nra.
      + assert (under : rational next < power (S exponent)) by (apply below_ceiling_iff; lia).
        rewrite power_succ in under.
        destruct first as [|first]; [easy|].
        simpl in first.
        nra.
  Qed.

  (** ** The sparse weights *)

  Variable sparse : nat -> Q.
  Hypothesis are_sparse : are_sparse_weights problem sparse.
  Let falling := valid_weights _ lawful.

  Lemma position_in_range next : is_position problem (S next) -> (next < n)%nat.
  Proof. intros [? ?]. lia. Qed.

  Lemma sparse_are_weights : are_weights n sparse.
  Proof.
    constructor; intros rank range.
    - destruct (are_sparse rank range) as (next & ?%position_in_range & _ & _ & ->).
      now apply falling.
    - destruct (are_sparse rank ltac:(lia)) as (next & _ & _ & first & ->), (are_sparse _ range)
        as (later & located & ? & _ & ->).
      apply (weights_fall_far n); auto using position_in_range.
      apply first; [assumption | lia].
  Qed.

  Lemma sparse_weight_between rank :
    (rank < n)%nat ->
    exists next, (rank <= next < n)%nat /\ rational next <= growth * rational rank /\
      sparse rank == weight problem next.
  Proof.
    intros range.
    destruct (are_sparse rank range) as (next & ?%position_in_range & ? & first & ?).
    exists next.
    destruct (first_above_exists rank) as (exponent & (located & covers & _ & near)%next_position); [|assumption].
    specialize (first _ located covers).
    apply rational_le in first.
    repeat split; auto.
    lra.
  Qed.

  (** The true weights are a conic combination of ones followed by zeros. Of each such vector, the sparse weights keep a
      share of 1 / (1 + delta) in every prefix. *)
  Lemma sparse_prefix_is_large prefix :
    (prefix <= n)%nat -> sum (below prefix) (weight problem) <= growth * sum (below prefix) sparse.
  Proof.
    intros range. pose proof (valid_delta _ lawful).
    pose (spread ones := sum (below n) (fun last => drop n (weight problem) last * Qmin ones (rational (S last)))).
    apply Qle_trans with (spread (growth * rational prefix)).
    - rewrite (sum_eq _ _ (fun rank =>
        sum (below n) (fun last => drop n (weight problem) last * indicator (rank <=? last)%nat)))
        by (intros rank ?%in_below; apply weight_by_drops; lia).
      rewrite sum_swap.
      apply sum_le.
      intros last ?%in_below%(drop_nonnegative _ _ _ falling).
      rewrite sum_scale.
      enough (sum (below prefix) (fun rank => indicator (rank <=? last)%nat)
        <= Qmin (growth * rational prefix) (rational (S last))) by nra.
      apply Q.min_glb.
      + pose proof (rational_nonnegative prefix).
        apply Qle_trans with (rational prefix); [|nra].
        rewrite <- sum_of_ones.
        apply sum_le.
        intros.
        apply indicator_range.
      + rewrite <- sum_of_ones.
        apply sum_compare; [apply below_distinct | | easy].
        intros rank _.
        rewrite in_below.
        destruct (Nat.leb_spec rank last); [left; split; [lia | easy] | now right].
    - induction prefix as [|rank IH].
      + unfold spread. rewrite sum_zero; [simpl; lra|]. intros last _.
        rewrite rational_zero, Qmult_0_r, Q.min_l by apply rational_nonnegative.
        lra.
      + destruct (sparse_weight_between rank range) as (next & [_ next_range] & near & lowered).
        rewrite sum_below_succ, lowered. specialize (IH ltac:(lia)).
        enough (spread (growth * rational (S rank)) <= spread (growth * rational rank) + growth * weight problem next)
          by lra.
        unfold spread.
        rewrite (weight_by_drops n (weight problem) next), <- sum_scale, <- sum_add by assumption.
        apply sum_le. intros last ?%in_below%(drop_nonnegative _ _ _ falling).
        enough (Qmin (growth * rational (S rank)) (rational (S last))
                <= Qmin (growth * rational rank) (rational (S last)) + growth * indicator (next <=? last)%nat) by nra.
        rewrite (rational_succ rank).
        pose proof (Q.min_spec (growth * (rational rank + 1)) (rational (S last))).
        pose proof (Q.min_spec (growth * rational rank) (rational (S last))).
        destruct (Nat.leb_spec next last) as [|?%rational_le]; cbn [indicator]; lra.
  Qed.

  (** Lemma 10. *)
  Theorem sparse_weights_lose_little costs :
    length costs = n -> (forall value, In value costs -> 0 <= value) ->
    ordered_cost sparse costs <= ordered_cost (weight problem) costs <= growth * ordered_cost sparse costs.
  Proof.
    intros size ranked%largest_are_weights.
    rewrite !ordered_cost_by_rank, size in *.
    split.
    - apply sum_le.
      intros rank range%in_below.
      pose proof (weights_nonnegative _ _ ranked rank range).
      destruct (sparse_weight_between rank range) as (next & [? ?] & _ & ->).
      assert (weight problem next <= weight problem rank) by now apply (weights_fall_far n).
      nra.
    - rewrite <- sum_scale, (sum_eq _ (fun _ => growth * _) (fun rank => growth * sparse rank * largest costs rank))
        by (intros; lra).
      apply (prefix_sums_decide _ _ _ (fun rank => growth * sparse rank) ranked).
      intros. rewrite sum_scale. now apply sparse_prefix_is_large.
  Qed.
End Sparsification.
