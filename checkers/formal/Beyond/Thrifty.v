(** * A thriftier function on the paper's list

    An ordered cost is a sum of Top-l costs, each with the drop of the weights after rank l. Give each a good cut, and
    let the slope at x be the sum of the drops whose cuts are below x. Unlike the paper's average, this slope is never
    more than recovering the ordered cost needs. *)

From Okverify Require Export Beyond.Cuts Sparse.Listing.
Import Loop.

Lemma drops_total count weight : (0 < count)%nat -> sum (below count) (drop count weight) == weight 0%nat.
Proof.
  destruct count as [|last]; [lia | intros _].
  assert (partial : forall rank, (rank <= last)%nat ->
    sum (below rank) (drop (S last) weight) == weight 0%nat - weight rank).
  { induction rank as [|rank IH]; intros range; [simpl; lra|].
    rewrite sum_below_succ, IH by lia.
    unfold drop.
    destruct (Nat.ltb_spec (S rank) (S last)); [lra | lia]. }
  rewrite sum_below_succ, partial by lia.
  unfold drop.
  rewrite Nat.ltb_irrefl.
  lra.
Qed.

(** In the place of Lemma 4, and of Lemmas 3 and 4 together. *)
Record is_thrifty (given : instance) (reference : solution) (guessed : guess) (factor loss : Q) : Prop := {
  thrifty_sum :
    reduced_cost given guessed 1 reference <= (1 + epsilon given) * (1 + epsilon given) * cost given reference;
  thrifty_recovery : forall lambda plan, 0 < lambda -> feasible given plan ->
    lambda * cost given plan + reduced_cost given guessed factor reference
    <= reduced_cost given guessed lambda plan
       + (1 + epsilon given) * (loss + 2 * epsilon given) * cost given reference;
}.

Section Thrifty.
  Context {given : instance} {reference : solution} (is_valid : valid given) (allowed : feasible given reference).
  Context {up_cost up_weight base} (grids : @are_grids given reference up_cost up_weight base).
  Context {factor loss : Q} (factors : factor = 1 # 2 /\ loss = 1 \/ factor = 1 /\ loss = 65 # 41).
  Notation m := (quantity given).
  Notation ranks := (below (quantity given)).
  Notation eps := (epsilon given).
  Notation costs := (service_costs given reference).
  Notation REF := (cost given reference).
  Notation floor := (eps * weight given 0 / rational m).
  Notation drop := (drop m (weight given)).
  Notation ends rank := (up_cost (largest costs rank)).

  Let small := epsilon_range _ is_valid.
  Let some := some_are_served _ is_valid.
  Let size := service_costs_length _ _ allowed.
  Let nonnegative value := service_costs_nonnegative given reference value is_valid allowed.
  Let drop_range rank := drop_nonnegative _ _ rank (weights_are_ordered _ is_valid).
  Let floor_spec := share_spec is_valid _ (weights_nonnegative _ _ (weights_are_ordered _ is_valid) _ some).

  (** ** The cuts *)

  Record is_good_cut (rank : nat) (cut : Q) : Prop := {
    cut_is_an_end : cut = 0 \/ (S rank < m)%nat /\ exists other, (other < m)%nat /\ cut = ends other;
    cut_keeps_the_sum : beyond costs 1 cut <= top (S rank) costs;
    cut_is_cheap : rational (S rank) * cut + (1 + eps) * beyond costs factor cut
      <= (1 + eps) * loss * top (S rank) costs + eps * largest costs 0;
  }.

  Lemma good_cut_exists rank : (rank < m)%nat -> exists cut, is_good_cut rank cut.
  Proof.
    intros range.
    pose proof (largest_nonnegative costs 0 nonnegative) as longest.
    assert (0 <= factor <= loss) by (destruct factors as [(-> & ->)|(-> & ->)]; lra).
    destruct (Nat.eq_dec (S rank) m) as [is_last|].
    { exists 0.
      pose proof (beyond_zero nonnegative 1 ltac:(lra)) as whole.
      pose proof (beyond_zero nonnegative factor ltac:(lra)) as scaled.
      pose proof (top_grows nonnegative m m (le_n _)).
      rewrite size in whole, scaled.
      constructor; rewrite ?is_last; [now left | lra |].
      assert (beyond costs factor 0 <= loss * top m costs) by nra.
      nra. }
    assert (exists best, (best <= rank)%nat /\
      rational (S rank) * largest costs best + beyond costs factor (largest costs best) <= loss * top (S rank) costs)
      as (best & within & cheap).
    { destruct factors as [(-> & ->)|(-> & ->)]; [|apply (cut_for_wholes nonnegative); lia].
      exists rank.
      rewrite Qmult_1_l.
      split; [easy | apply (cut_for_halves nonnegative); lia]. }
    pose proof (cost_below_end allowed grids best ltac:(lia)) as above.
    exists (ends best).
    constructor.
    - right.
      split; [lia|].
      exists best.
      split; [lia | easy].
    - pose proof (beyond_falls nonnegative 1 _ _ ltac:(lra) above).
      pose proof (beyond_rank nonnegative best ltac:(lia)).
      pose proof (top_grows nonnegative best (S rank) ltac:(lia)).
      lra.
    - pose proof (beyond_falls nonnegative factor _ _ ltac:(lra) above).
      enough (rational (S rank) * ends best
        <= (1 + eps) * (rational (S rank) * largest costs best) + eps * largest costs 0) by nra.
      assert (0 <= rational (S rank) <= rational m) by (split; [apply rational_nonnegative | now apply rational_le]).
      pose proof (largest_nonnegative costs best nonnegative).
      assert (0 <= rational (S rank) * largest costs best) by nra.
      destruct (share_spec is_valid _ longest).
      destruct (up_is_near _ _ _ (rounds_costs _ _ _ _ grids) (largest costs best)); nra.
  Qed.

  Context {cut : nat -> Q} (good : forall rank, (rank < m)%nat -> is_good_cut rank (cut rank)).

  Lemma cut_nonnegative rank : (rank < m)%nat -> 0 <= cut rank.
  Proof.
    intros [[->|(_ & other & range & ->)] _ _]%good; [lra|].
    eapply Qle_trans; [apply largest_nonnegative, nonnegative | now apply (cost_below_end allowed grids)].
  Qed.

  (** ** The slope *)

  Definition layers (x : Q) : Q := sum ranks (fun rank => drop rank * indicator (cut rank <? x)).

  Lemma layers_compare x y : (forall rank, (rank < m)%nat -> cut rank < x -> cut rank < y) -> layers x <= layers y.
  Proof.
    intros passes.
    apply sum_le.
    intros rank range%in_below.
    specialize (passes rank range).
    pose proof (drop_range rank range).
    cases; lra.
  Qed.

  Lemma layers_range x : 0 <= layers x <= weight given 0.
  Proof.
    rewrite <- (drops_total m _ some).
    split; [apply sum_nonnegative | apply sum_le]; intros rank ?%in_below%drop_range; cases; lra.
  Qed.

  Let level (x : Q) : Q := Qmax floor (layers x).

  Lemma level_spec x : floor <= level x <= weight given 0 /\ layers x <= level x <= floor + layers x.
  Proof.
    pose proof (layers_range x).
    unfold level.
    destruct (Q.max_spec floor (layers x)); lra.
  Qed.

  Let height (rank : nat) : Q := level (ends rank).
  Let height_range rank (_ : (rank < m)%nat) := proj1 (level_spec (ends rank)).

  Lemma heights_fall earlier later : (earlier <= later < m)%nat -> height later <= height earlier.
  Proof.
    intros ?%(ends_fall allowed grids).
    apply Q.max_le_compat_l, layers_compare.
    intros. lra.
  Qed.

  Definition thrifty_guess : guess := @staircase given reference up_cost up_weight height m.
  Notation slope := (slope thrifty_guess).

  Let rising : Sorted Qle (0 :: slopes thrifty_guess) := staircase_rises allowed grids height_range heights_fall.

  (** No cut lies between x and the first end at or above it. *)
  Lemma slope_follows_layers x : 0 < x -> layers x <= slope x <= (1 + eps) * (floor + layers x).
  Proof.
    intros positive.
    enough (general : forall count, (count <= m)%nat -> (forall rank, (count <= rank < m)%nat -> ends rank < x) ->
      layers x <= Sparse.slope (@staircase given reference up_cost up_weight height count) x
        <= (1 + eps) * (floor + layers x)) by (apply general; intros; lia).
    unfold Sparse.slope.
    cbn [staircase pieces last_slope].
    pose proof (layers_range x).
    induction count as [|count IH]; intros range passed.
    - assert (weight given 0 <= layers x).
      { rewrite <- (drops_total m _ some).
        apply sum_le.
        intros rank [[->|(_ & other & ? & ->)] _ _]%in_below%good;
          [|specialize (passed other ltac:(lia))]; cases; lra. }
      pose proof (weight_is_rounded is_valid grids (weight given 0) ltac:(lra)).
      simpl. nra.
    - rewrite below_succ, rev_unit.
      cbn [map find fst].
      destruct (at_most_spec x (ends count)) as [within|past]; cbn [snd].
      + assert (layers x <= layers (ends count)) by (apply layers_compare; intros; lra).
        assert (layers (ends count) <= layers x).
        { apply layers_compare.
          intros rank [[->|(_ & other & ? & ->)] _ _]%good lower; [assumption|].
          apply passed.
          destruct (Nat.le_gt_cases other count); [exfalso | lia].
          assert (ends count <= ends other) by (apply (ends_fall allowed grids); lia).
          lra. }
        destruct (level_spec (ends count)) as (?%(weight_is_rounded is_valid grids) & ?).
        unfold height. nra.
      + apply IH; [lia|].
        intros rank ?.
        destruct (Nat.eq_dec rank count) as [->|]; [assumption | apply passed; lia].
  Qed.

  Lemma thrifty_guess_is_listed : is_listed given thrifty_guess.
  Proof. exact (staircase_is_listed is_valid allowed grids height_range heights_fall). Qed.

  Lemma last_weight_le_slope x : 0 < x -> weight given (pred m) <= slope x.
  Proof.
    intros positive.
    eapply Qle_trans; [|now apply slope_follows_layers].
    eapply Qle_trans; [|apply term_le_sum with (item := pred m); [|apply in_below; lia]].
    - destruct (good (pred m) ltac:(lia)) as [[->|(? & _)] _ _]; [|lia].
      unfold Ordered.drop.
      destruct (Nat.ltb_spec (S (pred m)) m); [lia | cases; lra].
    - intros rank ?%in_below%drop_range. cases; lra.
  Qed.

  (** ** The sums *)

  Lemma reduced_cost_by_layers lambda plan : 0 < lambda -> feasible given plan ->
    let layered := sum ranks (fun rank => drop rank * beyond (service_costs given plan) lambda (cut rank)) in
    layered <= reduced_cost given thrifty_guess lambda plan
      <= (1 + eps) * (floor * lambda * sum (service_costs given plan) (fun cost => cost) + layered).
  Proof.
    intros positive plan_allowed layered.
    assert (layered == sum (service_costs given plan) (fun cost => layers (lambda * cost) * (lambda * cost))) as ->.
    { unfold layered, beyond, layers.
      erewrite sum_eq by (intros; symmetry; apply sum_scale).
      rewrite sum_swap.
      apply sum_eq.
      intros cost _.
      rewrite <- sum_scale_right.
      apply sum_eq.
      intros. lra. }
    rewrite <- sum_scale, <- sum_add, <- sum_scale.
    assert (by_cost : forall cost, In cost (service_costs given plan) ->
      layers (lambda * cost) * (lambda * cost) <= function_of thrifty_guess (lambda * cost)
        <= (1 + eps) * (floor * lambda * cost + layers (lambda * cost) * (lambda * cost))).
    { intros cost ?%service_costs_nonnegative; try assumption.
      unfold function_of.
      destruct (Qlt_le_dec 0 (lambda * cost)) as [above|]; [pose proof (slope_follows_layers _ above); nra|].
      generalize (layers (lambda * cost)), (slope (lambda * cost)).
      intros ? ?.
      setoid_replace cost with 0 by nra. lra. }
    split; apply sum_le, by_cost.
  Qed.

  Lemma cost_by_layers plan : feasible given plan ->
    cost given plan == sum ranks (fun rank => drop rank * top (S rank) (service_costs given plan)).
  Proof. intros <-%service_costs_length. apply ordered_cost_by_tops. Qed.

  Lemma floor_is_cheap : 0 <= floor * sum costs (fun cost => cost) <= eps * REF.
  Proof.
    assert (0 <= sum costs (fun cost => cost)) by now apply sum_nonnegative.
    assert (sum costs (fun cost => cost) <= rational m * largest costs 0).
    { rewrite <- size, <- (below_length (length costs)), <- sum_constant, <- sum_by_rank.
      apply sum_le.
      intros rank ?%in_below.
      apply largest_falls. lia. }
    pose proof (first_term_le_cost is_valid costs size nonnegative).
    destruct floor_spec as (? & all).
    assert (rational m * floor * largest costs 0 == eps * weight given 0 * largest costs 0) by now rewrite all.
    assert (floor * sum costs (fun cost => cost) <= floor * (rational m * largest costs 0)) by nra.
    unfold cost. nra.
  Qed.

  Theorem thrifty_guess_is_thrifty : is_thrifty given reference thrifty_guess factor loss.
  Proof.
    pose proof floor_is_cheap.
    constructor.
    - destruct (reduced_cost_by_layers 1 reference) as (_ & upper); [lra | assumption |].
      enough (sum ranks (fun rank => drop rank * beyond costs 1 (cut rank)) <= REF) by nra.
      rewrite cost_by_layers by assumption.
      apply sum_le.
      intros rank range%in_below.
      pose proof (drop_range rank range).
      pose proof (cut_keeps_the_sum _ _ (good rank range)).
      nra.
    - intros lambda plan positive plan_allowed.
      assert (0 < factor <= 1) by (destruct factors as [(-> & _)|(-> & _)]; lra).
      destruct (reduced_cost_by_layers factor reference) as (_ & upper); [lra | assumption |].
      destruct (reduced_cost_by_layers lambda plan) as (lower & _); [assumption .. |].
      pose proof (first_term_le_cost is_valid costs size nonnegative) as first_term.
      fold REF in first_term.
      assert (floor * factor * sum costs (fun cost => cost) <= eps * REF) by nra.
      enough (lambda * cost given plan + (1 + eps) * sum ranks (fun rank => drop rank * beyond costs factor (cut rank))
        <= sum ranks (fun rank => drop rank * beyond (service_costs given plan) lambda (cut rank))
           + (1 + eps) * loss * REF + eps * largest costs 0 * weight given 0).
      { assert (0 <= eps * REF) by lra. nra. }
      rewrite !cost_by_layers, <- (drops_total m (weight given) some), <- !sum_scale, <- !sum_add by assumption.
      apply sum_le.
      intros rank range%in_below.
      pose proof (drop_range rank range).
      pose proof (cut_is_cheap _ _ (good rank range)).
      pose proof (top_by_cut (S rank) (service_costs given plan) lambda (cut rank)
        ltac:(now rewrite service_costs_length) positive (cut_nonnegative rank range)).
      nra.
  Qed.

  (** ** It is the right guess for other weights *)

  Definition other_weights (rank : nat) : Q := slope (ends rank) / (1 + eps).

  Lemma other_weights_spec rank : slope (ends rank) == (1 + eps) * other_weights rank /\
    floor <= slope (ends rank) /\ 0 <= other_weights rank <= weight given 0.
  Proof.
    assert (slope (ends rank) == (1 + eps) * other_weights rank) by (unfold other_weights; field; lra).
    destruct thrifty_guess_is_listed as (client & facility & _ & _ & _ & _ & bounded).
    destruct (bounded _ (slope_in _ (ends rank))) as (_ & ?).
    assert (0 < rational m) by now apply (rational_lt 0).
    assert (floor == eps / rational m * weight given 0) by (field; lra).
    repeat split; nra.
  Qed.

  Lemma other_instance_is_valid : valid (with_weights given other_weights).
  Proof.
    constructor; try apply is_valid.
    constructor; cbn [with_weights weight quantity]; intros rank range; [apply other_weights_spec|].
    apply Qmult_le_compat_r; [|apply Qinv_le_0_compat; lra].
    apply (slope_monotone rising), (ends_fall allowed grids).
    lia.
  Qed.

  Theorem thrifty_guess_is_right : is_right_guess (with_weights given other_weights) reference thrifty_guess.
  Proof.
    constructor; try apply (guess_is_right_for_reference is_valid allowed grids);
      cbn [with_weights weight quantity epsilon thrifty_guess staircase interval_end last_slope].
    - exact rising.
    - intros rank range _.
      destruct (other_weights_spec rank) as (scaled & above_floor & ?).
      assert (same : forall other, ends other == ends rank -> other_weights other == other_weights rank).
      { intros other shares. unfold other_weights. now rewrite shares. }
      split.
      + apply (average_at_most other_instance_is_valid); [assumption|].
        intros other _ shares%same.
        apply Q.max_lub; cbn [with_weights weight quantity epsilon]; [nra|].
        eapply Qle_trans; [|exact above_floor].
        pose proof (other_weights_spec 0).
        apply Qmult_le_compat_r; [nra | apply Qinv_le_0_compat, rational_nonnegative].
      + rewrite scaled.
        apply Qmult_le_l; [lra|].
        apply (average_at_least other_instance_is_valid); [assumption|].
        intros other _ <-%same.
        apply Q.le_max_l.
    - intros piece (rank & ? & ->)%in_pieces. now exists rank.
    - pose proof (other_weights_spec 0).
      pose proof (weight_is_rounded is_valid grids (weight given 0)).
      lra.
  Qed.
End Thrifty.

Theorem a_thrifty_guess_is_listed given reference factor loss :
  valid given -> feasible given reference -> factor = 1 # 2 /\ loss = 1 \/ factor = 1 /\ loss = 65 # 41 ->
  exists guessed other,
    is_listed given guessed /\ (forall x, 0 < x -> weight given (pred (quantity given)) <= slope guessed x) /\
    valid (with_weights given other) /\ is_right_guess (with_weights given other) reference guessed /\
    is_thrifty given reference guessed factor loss.
Proof.
  intros is_valid allowed factors.
  destruct (grids_exist is_valid reference allowed) as (up_cost & up_weight & base & grids).
  destruct (choose_each 0 _ _ (good_cut_exists is_valid allowed grids factors)) as (cut & good).
  exists (@thrifty_guess given reference up_cost up_weight cut), (@other_weights given reference up_cost up_weight cut).
  split; [|split; [|split; [|split]]].
  - eapply thrifty_guess_is_listed; eassumption.
  - eapply last_weight_le_slope; eassumption.
  - eapply other_instance_is_valid; eassumption.
  - eapply thrifty_guess_is_right; eassumption.
  - eapply thrifty_guess_is_thrifty; eassumption.
Qed.
