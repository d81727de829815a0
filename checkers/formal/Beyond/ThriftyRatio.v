(** * The ratio of a run from a thrifty guess

    The paper bounds the rounding's sum by a multiple of U. Here it stays a sum over the reference's clients, at half
    their costs (at their whole costs under a matroid), and the thrifty guess pays for it out of what Lemma 3 wastes. *)

From Okverify Require Export Beyond.Thrifty Loop.Headlines.

Definition shrinkage (given : instance) : Q := if sparsified given then 1 # 2 else 1.

Section Scales.
  Context {given : instance} (lawful : valid given) {lambda : Q} (allowed : 0 < lambda <= largest_scale given).
  Notation delta := (delta given).
  Notation sigma := (sigma given).

  Lemma sigma_is_below_a_quarter : 0 < sigma <= 1 # 4.
  Proof.
    pose proof (tau_range _ lawful).
    split; [now apply sigma_positive | apply Qle_shift_div_r; nra].
  Qed.

  Lemma scale_leaves_room : sparsified given = true ->
    lambda <= (1 # 2) * sigma * star_scale given /\ lambda <= sigma * (1 - delta).
  Proof.
    pose proof sigma_is_below_a_quarter.
    pose proof (delta_range _ lawful).
    destruct allowed as (_ & most).
    unfold sparsified, star_scale, largest_scale, paper_scale in *.
    destruct (restriction given); [| |easy]; intros _.
    - set (scaled := 2 / (2 + delta)).
      assert (0 < scaled) by (apply Qlt_shift_div_l; lra).
      set (share := sigma / _) in *.
      assert (0 <= share <= (1 # 4) * sigma).
      { assert (0 <= delta * sigma) by nra.
        split; [apply Qle_shift_div_l | apply Qle_shift_div_r]; nra. }
      set (least := Qmin _ _) in *.
      assert (least <= delta * scaled) by (eapply Qle_trans; [apply Q.le_min_l | unfold scaled, Qdiv; lra]).
      assert (least <= (1 - delta) * (4 - delta)) by apply Q.le_min_r.
      assert (least <= 2 * scaled /\ least <= 4 * (1 - delta)) as (? & ?) by nra.
      clearbody least share scaled.
      split; nra.
    - pose proof (Q.le_min_l (delta / 2) (1 - delta)).
      pose proof (Q.le_min_r (delta / 2) (1 - delta)).
      assert (delta / 2 <= 1 # 2) by (apply Qle_shift_div_r; lra).
      nra.
  Qed.
End Scales.

Section Value.
  Context {given : instance} {this : run} {split : splitting} {final : ending} {output : solution}.
  Context (rules : follows_algorithm given this split final output).
  Notation allowance client := (f this (shrinkage given * reference_gap given this (Client client))).
  Let last := last_step_holds _ _ _ _ _ rules.
  Let loop := loop_holds _ _ _ _ _ last.
  Let levels := levels_hold _ _ _ _ loop.
  Let guesses := guesses_hold _ _ _ (splitting_holds _ _ _ levels).
  Let lawful := instance_is_valid _ _ guesses.
  Let room := scale_leaves_room lawful (conj (scale_positive levels) (scale_is_allowed _ _ _ _ _ last)).

  Lemma first_value_by_client : lp_value given this (service this) <= sum (kept this) (fun client => allowance client).
  Proof.
    destruct (stand_ins_exist guesses) as (image & stand_ins).
    pose proof (point_is_optimal _ _ (first_stages_hold _ _ _ _ _ rules)) as optimal.
    eapply Qle_trans; [exact (optimal _ _ (stand_ins_are_feasible guesses stand_ins))|].
    unfold lp_value.
    rewrite (whole_sum guesses stand_ins (fun other facility =>
      f this (extended_scale given this * distance (space given) other facility))).
    apply sum_le.
    intros client is_kept.
    pose proof (stand_ins_are_near _ stand_ins client is_kept).
    pose proof (scaled_distance_nonnegative guesses _ _ (stand_ins_remain _ stand_ins client is_kept)
      (Extended.site_exists guesses client)).
    pose proof (star_scale_range _ lawful).
    pose proof (extended_scale_positive guesses).
    assert (0 <= shrinkage given /\ extended_scale given this <= shrinkage given * star_scale given) as (? & ?).
    { unfold shrinkage.
      case_eq (sparsified given); intros sparse; (split; [easy|]);
        [|rewrite Qmult_1_l; apply (scale_range _ _ guesses)].
      apply Qle_shift_div_r; [now apply sigma_positive | destruct (room sparse); lra]. }
    set (length := distance _ _ _) in *.
    assert (0 <= length) by nra.
    apply (f_monotone guesses); nra.
  Qed.

  Lemma removed_by_client client : In client (removed this) -> @pays given this output client <= allowance client.
  Proof.
    intros is_removed.
    pose proof is_removed as (exists_client%(served_exist _ _ (reference_is_feasible _ _ guesses))
      & gone%decides_not_member)%filter_In.
    destruct (preselection_cases guesses) as [(sparse & _)|(_ & skipped)];
      [|now rewrite (all_remain _ _ skipped) in gone].
    pose proof (length_nonnegative last client exists_client).
    assert (nearer : service_cost (space given) (opened output) client
      <= service_cost (space given) (preselected this) client).
    { apply gap_le, (preselected_are_opened last), nearest_in,
        (some_are_preselected (splitting_holds _ _ _ levels) _ is_removed). }
    pose proof (removed_are_near guesses sparse client is_removed).
    pose proof (scale_positive levels).
    assert (scale this <= (1 # 2) * ((1 - delta given) / (1 + delta given))).
    { pose proof (delta_range _ lawful).
      pose proof (sigma_is_below_a_quarter lawful).
      destruct (room sparse) as (_ & ?).
      assert (scale this <= (1 # 4) * (1 - delta given)) by nra.
      enough (2 * scale this <= (1 - delta given) / (1 + delta given)) by lra.
      apply Qle_shift_div_l; nra. }
    unfold shrinkage.
    rewrite sparse.
    apply (f_monotone guesses); nra.
  Qed.

  Lemma value_by_client :
    reduced_cost given (guessed this) (scale this) output
    <= reduced_cost given (guessed this) (shrinkage given) (reference this) + increase given * threshold given this.
  Proof.
    pose proof (value_in_two_parts rules).
    pose proof (increase_is_small last).
    pose proof (charges_within_first_value loop).
    pose proof first_value_by_client.
    pose proof (sum_le _ _ _ removed_by_client).
    enough (reduced_cost given (guessed this) (shrinkage given) (reference this)
      == sum (kept this) (fun client => allowance client) + sum (removed this) (fun client => allowance client)) by lra.
    unfold reduced_cost, service_costs.
    rewrite sum_map.
    apply sum_split.
  Qed.

  Lemma total_by_client : total this <= (1 + epsilon given) * reduced_cost given (guessed this) 1 (reference this).
  Proof.
    setoid_replace (reduced_cost given (guessed this) 1 (reference this))
      with (reference_sum given this (served (reference this))).
    - destruct (preselection_cases guesses) as [(_ & procedure)|(_ & skipped)]; [apply procedure|].
      rewrite (no_total _ _ skipped).
      pose proof (epsilon_range _ lawful).
      apply Qmult_le_0_compat; [lra | apply (reference_sum_nonnegative guesses), incl_refl].
    - unfold reduced_cost, service_costs.
      rewrite sum_map.
      apply sum_eq.
      intros.
      now rewrite Qmult_1_l.
  Qed.
End Value.

Lemma within_thrifty_ratio given other this split final output :
  follows_algorithm (with_weights given other) this split final output ->
  is_thrifty given (reference this) (guessed this) (shrinkage given) (if sparsified given then 1 else 65 # 41) ->
  feasible given output /\ cost given output <= thrifty_ratio given (scale this) * cost given (reference this).
Proof.
  intros rules [small recovers].
  pose proof (guesses_are_followed _ _ (first_stages_hold _ _ _ _ _ rules)) as guesses.
  assert (allowed : feasible given output) by now destruct (output_is_feasible (last_step_holds _ _ _ _ _ rules)).
  split; [assumption|].
  assert (positive : 0 < scale this) by apply guesses.
  assert (0 < epsilon given <= 1) by apply (instance_is_valid _ _ guesses).
  assert (0 < rho given < 1) by apply (instance_is_valid _ _ guesses).
  specialize (recovers _ _ positive allowed).
  assert (reduced_cost given (guessed this) (scale this) output
    <= reduced_cost given (guessed this) (shrinkage given) (reference this) + increase given * (rho given * total this))
    by exact (value_by_client rules).
  assert (total this <= (1 + epsilon given) * reduced_cost given (guessed this) 1 (reference this))
    by exact (total_by_client rules).
  assert (total this <= (1 + epsilon given) ^ 3 * cost given (reference this)).
  { change ((1 + epsilon given) ^ 3) with ((1 + epsilon given) * ((1 + epsilon given) * (1 + epsilon given))).
    nra. }
  assert (0 <= increase given * rho given) by (unfold increase; destruct (restriction given); lra).
  assert (increase given * rho given * total this
    <= increase given * rho given * ((1 + epsilon given) ^ 3 * cost given (reference this))).
  { now rewrite !(Qmult_comm (increase given * rho given)); apply Qmult_le_compat_r. }
  unfold thrifty_ratio, Qdiv.
  rewrite <- Qmult_assoc, (Qmult_comm (/ _)), Qmult_assoc.
  apply Qle_shift_div_l; [assumption|].
  unfold sparsified in recovers.
  destruct (restriction given); lra.
Qed.

Theorem some_listed_guess_is_thrifty given plan : valid given -> feasible given plan ->
  exists listed other,
    is_listed given listed /\ (forall x, 0 < x -> weight given (pred (quantity given)) <= slope listed x) /\
    valid (with_weights given other) /\ is_right_guess (with_weights given other) plan listed /\
    forall this split final output, reference this = plan -> guessed this = listed ->
      follows_algorithm (with_weights given other) this split final output ->
      feasible given output /\ cost given output <= thrifty_ratio given (scale this) * cost given plan.
Proof.
  intros lawful allowed.
  destruct (a_thrifty_guess_is_listed given plan (shrinkage given) (if sparsified given then 1 else 65 # 41))
    as (listed & other & ? & ? & ? & ? & ?); [assumption .. | unfold shrinkage; destruct (sparsified given); auto |].
  exists listed, other.
  repeat (split; [assumption|]).
  intros this split final output <- <- rules.
  now apply (within_thrifty_ratio _ _ _ _ _ _ rules).
Qed.

(** ** At the paper's parameters *)

Lemma thrifty_ratio_grows given lambda most :
  valid given -> 0 < lambda -> epsilon given <= most -> (sparsified given = true -> rho given <= most) ->
  thrifty_ratio given lambda <=
  ((1 + most) * ((if sparsified given then 1 else 65 # 41) + 2 * most)
    + increase given * most * (1 + most) ^ 3) / lambda.
Proof.
  intros lawful positive ? rho_is_small.
  pose proof (epsilon_range _ lawful).
  pose proof (rho_range _ lawful).
  apply Qmult_le_compat_r; [|apply Qinv_le_0_compat; lra].
  assert (cubes : 0 <= (1 + epsilon given) ^ 3 <= (1 + most) ^ 3).
  { split; [apply Qpower.Qpower_0_le; lra|].
    apply product_le; [lra | split; [|apply product_le]; simpl; nra]. }
  revert cubes.
  generalize ((1 + epsilon given) ^ 3), ((1 + most) ^ 3).
  unfold increase, sparsified in *.
  intros cube most_cube ?.
  destruct (restriction given); try specialize (rho_is_small eq_refl); apply Qplus_le_compat; nra.
Qed.

Theorem thrifty_ratio_by_value given : valid given -> tau given = 20 # 11 ->
  let ratio := thrifty_ratio given (paper_scale given) in
  match restriction given with
  | Count _ => delta given = 0.81765 -> epsilon given <= 1 # 7170 -> rho given <= 1 # 7170 -> ratio <= 113.1
  | Matroid _ => epsilon given <= 1 # 58800 -> ratio <= 15.7
  | Budget _ _ => delta given = 2 # 3 -> epsilon given <= 1 # 76969 -> rho given <= 1 # 76969 -> ratio <= 31.7
  end.
Proof.
  intros lawful at_tau.
  pose proof (fun lambda most => thrifty_ratio_grows given lambda most lawful) as grows.
  unfold paper_scale, increase, sparsified, sigma in *.
  rewrite at_tau.
  destruct (restriction given); [intros -> small ? | intros -> small ? | intros small];
    (eapply Qle_trans; [apply (grows _ _) with (2 := small); [by_value | now intros] | by_value]).
Qed.
