(** * Lemma 1: for every reference, the paper's list holds a right guess *)

From Coq Require Import Qpower.
From Okverify Require Export Sparse.Reduction.

Section Listing.
  Context {given : instance} (is_valid : valid given).
  Notation m := (quantity given).
  Notation eps := (epsilon given).

  Let small := epsilon_range _ is_valid.

  (** ** Rounding up to a base times a power of 1 + eps *)

  Fixpoint climb (steps : nat) (base x : Q) : Q :=
    match steps with
    | O => base
    | S fewer => if x <=? base then base else climb fewer (base * (1 + eps)) x
    end.

  Lemma power_product a b : is_power given a -> is_power given b -> is_power given (a * b).
  Proof.
    intros (i & a_is) (j & b_is).
    exists (i + j)%Z.
    rewrite Qpower_plus, a_is, b_is; lra.
  Qed.

  Lemma climb_spec steps x : forall base, 0 <= base ->
    base <= climb steps base x /\
    (climb steps base x <= base \/ climb steps base x <= (1 + eps) * x) /\
    (x <= base * (1 + rational steps * eps) -> x <= climb steps base x) /\
    exists power, is_power given power /\ climb steps base x == base * power.
  Proof.
    assert (one : is_power given 1) by now exists 0%Z.
    induction steps as [|steps IH]; intros base nonnegative; cbn [climb].
    - rewrite rational_zero.
      repeat split; try lra.
      exists 1.
      split; [assumption | lra].
    - cases; [repeat split; try lra; exists 1; split; [assumption | lra]|].
      destruct (IH (base * (1 + eps))) as (above & near & reaches & power & ? & value); [nra|].
      repeat split.
      + nra.
      + right. destruct near; nra.
      + rewrite rational_succ. intros. apply reaches.
        assert (0 <= base * rational steps) by (pose proof (rational_nonnegative steps); nra).
        assert (0 <= eps * eps) by nra. nra.
      + exists ((1 + eps) * power).
        split; [apply power_product; [now exists 1%Z | assumption] | lra].
  Qed.

  Lemma climb_is_least steps x y : forall base, 0 <= base -> x <= climb steps base y ->
    climb steps base x <= climb steps base y.
  Proof.
    induction steps as [|steps IH]; intros base nonnegative; cbn [climb]; [lra|].
    destruct (climb_spec steps y (base * (1 + eps))) as (? & _); [nra|].
    cases; try nra. apply IH; nra.
  Qed.

  Record rounds_up (base high : Q) (up : Q -> Q) : Prop := {
    up_is_above : forall x, x <= high -> x <= up x;
    up_is_above_base : forall x, base <= up x;
    up_is_near : forall x, up x <= base \/ up x <= (1 + eps) * x;
    up_is_least : forall x y, x <= up y -> up x <= up y;
    up_is_on_grid : forall x, exists power, is_power given power /\ up x == base * power;
  }.

  Lemma rounding_exists base high : 0 < base \/ base == 0 /\ high <= 0 -> exists up, rounds_up base high up.
  Proof.
    intros bases.
    assert (exists steps, high <= base * (1 + rational steps * eps)) as (steps & enough_steps).
    { destruct bases as [positive|(zero & ?)]; [|exists 0%nat; rewrite zero; lra].
      destruct (Qarchimedean (high / (base * eps))) as (steps & large).
      exists (Pos.to_nat steps).
      unfold rational.
      rewrite positive_nat_Z.
      fold (inject_Z (Z.pos steps)) in large.
      assert (high == high / (base * eps) * (base * eps)) by (field; lra).
      assert (0 < base * eps) by nra.
      generalize dependent (high / (base * eps)).
      intros.
      nra. }
    assert (0 <= base) by lra. exists (climb steps base).
    constructor; intros x; try (apply climb_spec; assumption);
      [intros; apply climb_spec; lra | intros y; now apply climb_is_least].
  Qed.

  Lemma small_power_exists bound : 0 < bound -> exists power, is_power given power /\ 0 < power <= bound.
  Proof.
    intros positive.
    destruct (rounding_exists 1 (/ bound)) as (up & [above large _ _ on_grid]); [lra|].
    destruct (on_grid (/ bound)) as (power & (exponent & power_is) & value).
    specialize (above _ (Qle_refl _)).
    specialize (large (/ bound)).
    exists (/ power).
    repeat split.
    - exists (- exponent)%Z. now rewrite Qpower_opp, power_is.
    - apply Qinv_lt_0_compat. lra.
    - apply Qle_shift_inv_r; [lra|].
      assert (bound * / bound == 1) by (field; lra).
      nra.
  Qed.

  (** The grids of the interval ends and of the slopes. *)
  Record are_grids (reference : solution) (up_cost up_weight : Q -> Q) (base : Q) : Prop := {
    rounds_costs : let longest := largest (service_costs given reference) 0 in
      rounds_up (eps * longest / rational m) longest up_cost;
    rounds_weights : rounds_up base (weight given 0) up_weight;
    base_is_small : 0 <= base <= eps * weight given 0 / rational m;
    base_is_on_grid : is_power given base \/ base == 0;
  }.

  Lemma grids_exist reference : feasible given reference ->
    exists up_cost up_weight base, are_grids reference up_cost up_weight base.
  Proof.
    intros allowed. pose proof (some_are_served _ is_valid) as some.
    assert (share_cases : forall value, 0 <= value ->
      0 < eps * value / rational m \/ eps * value / rational m == 0 /\ value <= 0).
    { intros value (range & all)%(share_spec is_valid).
      destruct (Qlt_le_dec 0 (eps * value / rational m)); [now left | right].
      assert (zero : eps * value / rational m == 0) by lra.
      rewrite zero in all.
      nra. }
    destruct (rounding_exists _ _ (share_cases (largest (service_costs given reference) 0)
      ltac:(apply largest_nonnegative; eauto using service_costs_nonnegative))) as (up_cost & cost_grid).
    assert (exists base, 0 <= base <= eps * weight given 0 / rational m /\ (is_power given base \/ base == 0) /\
      (0 < base \/ base == 0 /\ weight given 0 <= 0))
        as (base & range & is_base & (up_weight & weight_grid)%rounding_exists).
    { destruct (share_cases (weight given 0)) as [(power & ? & ?)%small_power_exists|];
        [now apply is_valid | exists power | exists 0];
        (split; [lra | split; [|lra]]); [now left | now right]. }
    now exists up_cost, up_weight, base.
  Qed.

  (** ** The guess: a piece for each rank, whose end and slope are its cost and some height, rounded up *)

  Section Guess.
    Context {reference : solution} (allowed : feasible given reference).
    Notation costs := (service_costs given reference).
    Context {up_cost up_weight base} (grids : are_grids reference up_cost up_weight base).

    Let cost_grid : rounds_up (eps * largest costs 0 / rational m) (largest costs 0) up_cost :=
      rounds_costs _ _ _ _ grids.
    Let weight_grid := rounds_weights _ _ _ _ grids.
    Let base_range := base_is_small _ _ _ _ grids.
    Let base_is_power := base_is_on_grid _ _ _ _ grids.
    Let size := service_costs_length _ _ allowed.
    Let nonnegative value := service_costs_nonnegative given reference value is_valid allowed.
    Let ends rank := up_cost (largest costs rank).

    Lemma cost_below_end rank : (rank < m)%nat -> largest costs rank <= ends rank.
    Proof. intros. apply cost_grid, largest_falls. lia. Qed.

    Lemma ends_fall earlier later : (earlier <= later < m)%nat -> ends later <= ends earlier.
    Proof.
      intros.
      apply (up_is_least _ _ _ cost_grid).
      eapply Qle_trans; [apply (largest_falls _ earlier) | apply cost_below_end]; lia.
    Qed.

    Lemma weight_is_rounded value : eps * weight given 0 / rational m <= value <= weight given 0 ->
      value <= up_weight value <= (1 + eps) * value.
    Proof. split; [now apply weight_grid | destruct (up_is_near _ _ _ weight_grid value); nra]. Qed.

    Lemma rounding_is_monotone value larger : value <= larger <= weight given 0 -> up_weight value <= up_weight larger.
    Proof.
      intros.
      apply (up_is_least _ _ _ weight_grid).
      pose proof (up_is_above _ _ _ weight_grid larger).
      lra.
    Qed.

    Section Staircase.
      Context {height : nat -> Q}.
      Hypothesis height_range : forall rank, (rank < m)%nat ->
        eps * weight given 0 / rational m <= height rank <= weight given 0.
      Hypothesis heights_fall : forall earlier later, (earlier <= later < m)%nat -> height later <= height earlier.

      Let rounded rank := up_weight (height rank).

      Definition staircase (count : nat) : guess := {|
        pieces := map (fun rank => (ends rank, rounded rank)) (rev (below count));
        last_slope := up_weight (weight given 0);
        interval_end := ends |}.

      Lemma slopes_rise_from count : (count <= m)%nat -> forall least,
        (forall rank, (rank < count)%nat -> least <= rounded rank) -> least <= up_weight (weight given 0) ->
        Sorted Qle (least :: slopes (staircase count)).
      Proof.
        unfold slopes.
        cbn [staircase pieces last_slope].
        induction count as [|count IH]; intros range least below_all below_last; [simpl; auto|].
        rewrite below_succ, rev_unit.
        constructor; [|constructor; apply below_all; lia].
        apply IH; [lia | intros rank ? |]; apply rounding_is_monotone.
        - split; [apply heights_fall | apply height_range]; lia.
        - split; [apply height_range; lia | lra].
      Qed.

      Lemma staircase_rises : Sorted Qle (0 :: slopes (staircase m)).
      Proof. apply slopes_rise_from; [lia | intros ..]; (apply Qle_trans with base; [lra | apply weight_grid]). Qed.

      Lemma in_pieces piece : In piece (pieces (staircase m)) ->
        exists rank, (rank < m)%nat /\ piece = (ends rank, rounded rank).
      Proof.
        intros (rank & <- & inside)%in_map_iff.
        rewrite <- in_rev, in_below in inside.
        eauto.
      Qed.

      Lemma staircase_is_listed : is_listed given (staircase m).
      Proof.
        pose proof (some_are_served _ is_valid) as some.
        assert (0 < rational m) by now apply (rational_lt 0).
        assert (reorder : forall value, eps / rational m * value == eps * value / rational m) by (intros; field; lra).
        destruct (proj1 (in_map_iff _ _ _) (largest_in costs 0 ltac:(lia))) as (client & longest & is_served).
        exists client, (nearest (space given) (opened reference) (client_place (space given) client)).
        split; [now apply allowed | split; [apply allowed, nearest_in, allowed|]].
        change (distance _ _ _) with (service_cost (space given) (opened reference) client).
        rewrite longest.
        split; [|split].
        - apply (Sorted_inv staircase_rises).
        - intros piece (rank & range & ->)%in_pieces. cbn [fst].
          destruct (up_is_on_grid _ _ _ cost_grid (largest costs rank)) as (power & ? & ?).
          exists power.
          rewrite reorder.
          repeat split; [assumption .. | apply cost_grid |].
          pose proof (share_spec is_valid _ (largest_nonnegative costs 0 nonnegative)).
          pose proof (largest_falls costs 0 rank ltac:(lia)).
          unfold ends.
          destruct (up_is_near _ _ _ cost_grid (largest costs rank)); nra.
        - intros value inside. rewrite reorder.
          assert (exists plain, value = up_weight plain /\ eps * weight given 0 / rational m <= plain <= weight given 0)
            as (plain & -> & range).
          { apply in_app_or in inside as [(piece & <- & (rank & ? & ->)%in_pieces)%in_map_iff|[<-|[]]].
            - eexists. split; [reflexivity | now apply height_range].
            - eexists.
              split; [reflexivity|].
              split; [now apply (share_spec is_valid), is_valid | lra]. }
          split; [|pose proof (weight_is_rounded plain range); nra].
          destruct (up_is_on_grid _ _ _ weight_grid plain) as (power & power_is & value_is).
          destruct base_is_power as [base_is|zero]; [left | right; rewrite value_is, zero; lra].
          destruct (power_product _ _ base_is power_is) as (exponent & ?).
          exists exponent.
          lra.
      Qed.
    End Staircase.

    (** In the right guess, the height is the average weight of the rank's interval. *)
    Let guess_of := @staircase (average given ends).

    Lemma average_range rank : (rank < m)%nat ->
      eps * weight given 0 / rational m <= average given ends rank <= weight given 0.
    Proof.
      split; [apply (average_at_least is_valid) | apply (average_at_most is_valid)]; auto; intros;
        [apply Q.le_max_r | now apply raised_range].
    Qed.

    Lemma averages_fall earlier later : (earlier <= later < m)%nat ->
      average given ends later <= average given ends earlier.
    Proof.
      intros order.
      destruct (Qle_lt_or_eq _ _ (ends_fall _ _ order)) as [| ->%(average_same (given := given))]; [|lra].
      apply (average_at_most is_valid); [lia|]. intros low low_range low_shares.
      apply (average_at_least is_valid); [lia|].
      intros high high_range high_shares.
      apply (raised_falls is_valid).
      destruct (Nat.le_gt_cases high low); [lia | exfalso].
      pose proof (ends_fall low high ltac:(lia)). lra.
    Qed.

    Lemma slope_at_end count rank : (rank < count <= m)%nat -> slope (guess_of count) (ends rank) =
      up_weight (average given ends rank).
    Proof.
      unfold slope.
      unfold guess_of.
      cbn [staircase pieces last_slope].
      induction count as [|count IH]; intros range; [lia|].
      rewrite below_succ, rev_unit.
      cbn [map find fst].
      pose proof (ends_fall rank count ltac:(lia)).
      cases.
      - now rewrite (average_same ends count rank) by lra.
      - apply IH.
        destruct (Nat.eq_dec rank count) as [->|]; [exfalso; lra | lia].
    Qed.

    Lemma guess_is_right_for_reference : is_right_guess given reference (guess_of m).
    Proof.
      constructor; cbn [guess_of staircase interval_end last_slope].
      - exact (staircase_rises average_range averages_fall).
      - apply cost_below_end.
      - intros rank other _ _. apply cost_grid.
      - intros. apply cost_grid.
      - intros rank range _.
        rewrite slope_at_end by lia.
        now apply weight_is_rounded, average_range.
      - intros piece (rank & ? & ->)%in_pieces. now exists rank.
      - apply weight_grid, Qle_refl.
    Qed.
  End Guess.

  Theorem right_guess_is_listed reference : feasible given reference ->
    exists guessed, is_listed given guessed /\ is_right_guess given reference guessed.
  Proof.
    intros allowed.
    destruct (grids_exist reference allowed) as (up_cost & up_weight & base & grids).
    eexists.
    split; [|exact (guess_is_right_for_reference allowed grids)].
    apply (staircase_is_listed allowed grids); [exact (average_range (reference := reference) (up_cost := up_cost))|].
    exact (averages_fall allowed grids).
  Qed.
End Listing.
