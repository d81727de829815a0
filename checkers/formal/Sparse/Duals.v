(** * A lower bound on the extended LP, from prices

    Pay each client its price for being served, and charge the star rows and the limits at theirs. What is left falls
    apart by facility: x_ij is then best at 0 or at y_i, and y_i at 0 or 1. *)

From Okverify Require Export Sparse.Limits.

Record prices := {
  client_price : nat -> Q;
  coverage_price : Q;                  (* at best the m'-th least client price *)
  star_price : nat -> Q;
  limit_prices : list (Q * list nat);  (* each with its row's scope *)
}.

Section Duals.
  Variables (given : instance) (this : run) (duals : prices).
  Notation everywhere := (facilities (space given)).

  Definition admits (client facility : nat) : bool :=
    (negb (sparsified given) || (distance (space given) client facility <=? reach given this client))
    && (negb (has_star given this facility) || (star_cost given this client facility <=? threshold given this)).

  Definition toll (facility : nat) : Q := if has_star given this facility then star_price duals facility else 0.

  Definition gain (client facility : nat) : Q :=
    client_price duals client - f this (extended_scale given this * distance (space given) client facility)
    - toll facility * star_cost given this client facility.

  Definition limit_charge (facility : nat) : Q :=
    sum (limit_prices duals) (fun row => fst row * size given (snd row) facility).

  Definition rent (facility : nat) : Q :=
    limit_charge facility - toll facility * threshold given this
    - sum (remaining this) (fun client => if admits client facility then positive_part (gain client facility) else 0).

  Definition least_payment : Q :=
    rational (quota this) * coverage_price duals
    - sum (remaining this) (fun client => positive_part (coverage_price duals - client_price duals client)).

  Definition proven_bound : Q :=
    least_payment - sum (limit_prices duals) (fun row => fst row * room given (snd row))
    + sum everywhere (fun facility =>
        if member facility (preselected this) then rent facility else Qmin 0 (rent facility)).

  Definition optimality_test : bool :=
    (0 <=? coverage_price duals)
    && forallb (fun facility => 0 <=? toll facility) everywhere
    && forallb (fun row => 0 <=? fst row) (limit_prices duals)
    && (lp_value given this (service this) <=? proven_bound).

  Section Point.
    Context {y x} (point : lp_feasible given this y x).

    Lemma clients_are_paid : 0 <= coverage_price duals ->
      least_payment <= sum (remaining this) (fun client =>
        sum everywhere (fun facility => x client facility * client_price duals client)).
    Proof.
      intros nonnegative. pose proof (coverage _ _ _ _ point).
      apply Qle_trans with (sum (remaining this) (fun client =>
        sum everywhere (x client) * coverage_price duals - positive_part
          (coverage_price duals - client_price duals client))).
      - unfold least_payment. rewrite sum_sub, sum_scale_right. nra.
      - apply sum_le. intros client stays. rewrite sum_scale_right.
        pose proof (served_once _ _ _ _ point client stays).
        assert (0 <= sum everywhere (x client)) by (apply sum_nonnegative; intros; now apply point).
        cases; nra.
    Qed.

    Lemma limits_are_charged : (forall row, In row (limit_prices duals) -> 0 <= fst row) ->
      sum everywhere (fun facility => limit_charge facility * y facility)
      <= sum (limit_prices duals) (fun row => fst row * room given (snd row)).
    Proof.
      intros nonnegative. unfold limit_charge.
      rewrite <- (sum_eq _ _ _ (fun facility _ => sum_scale_right _ (y facility) _)), sum_swap.
      apply sum_le. intros row ?%nonnegative.
      rewrite (sum_eq _ _ (fun facility => fst row * (size given (snd row) facility * y facility))), sum_scale
        by (intros; lra).
      pose proof (limits_hold _ _ _ _ point (snd row)). nra.
    Qed.

    Lemma used_pair_is_admitted client facility :
      In client (remaining this) -> In facility everywhere -> 0 < x client facility -> admits client facility = true.
    Proof.
      intros stays exist used. unfold admits.
      pose proof (within_reach _ _ _ _ point _ _ stays exist used).
      pose proof (pair_is_light _ _ _ _ point _ _ stays exist used).
      destruct (sparsified given), (has_star given this facility); simpl; rewrite ?andb_true_iff, ?Qle_bool_iff; auto.
    Qed.

    Lemma facility_pays_rent facility : In facility everywhere -> 0 <= toll facility ->
      rent facility * y facility + sum (remaining this) (fun client => x client facility * client_price duals client) <=
      limit_charge facility * y facility + sum (remaining this) (fun client =>
        x client facility * f this (extended_scale given this * distance (space given) client facility)).
    Proof.
      intros exist nonnegative.
      assert (star :
        toll facility * sum (remaining this) (fun client => x client facility * star_cost given this client facility)
        <= toll facility * (threshold given this * y facility)).
      { pose proof (star_row _ _ _ _ point facility exist) as row.
        unfold toll in *.
        destruct (has_star given this facility); [specialize (row eq_refl); nra | lra]. }
      assert (gains : sum (remaining this) (fun client =>
          x client facility * client_price duals client
          - x client facility * f this (extended_scale given this * distance (space given) client facility)
          - toll facility * (x client facility * star_cost given this client facility))
        <= sum (remaining this) (fun client =>
          (if admits client facility then positive_part (gain client facility) else 0) * y facility)).
      { apply sum_le.
        intros client stays.
        pose proof (service_range _ _ _ _ point _ _ stays exist).
        apply Qle_trans with (x client facility * gain client facility); [unfold gain; lra|].
        destruct (Qlt_le_dec 0 (x client facility)) as [used|].
        - rewrite used_pair_is_admitted by assumption. cases; nra.
        - assert (x client facility == 0) as -> by lra.
          destruct (admits client facility); cases; nra. }
      rewrite !sum_sub, sum_scale, (sum_scale_right _ (y facility)) in gains.
      unfold rent.
      lra.
    Qed.

    Theorem optimality_test_sound : optimality_test = true ->
      lp_value given this (service this) <= lp_value given this x.
    Proof.
      unfold optimality_test. intros holds. read holds.
      destruct holds as (((paid%clients_are_paid & tolls) & charged%limits_are_charged) & tight).
      pose proof (sum_le _ _ _ (fun facility exist => facility_pays_rent facility exist (tolls facility exist)))
        as rents.
      rewrite !sum_add, <- !(sum_swap (remaining this) everywhere) in rents.
      enough (sum everywhere (fun facility =>
        if member facility (preselected this) then rent facility else Qmin 0 (rent facility))
        <= sum everywhere (fun facility => rent facility * y facility)) by (unfold proven_bound, lp_value in *; lra).
      apply sum_le. intros facility range%(opening_range _ _ _ _ point).
      destruct (member_spec facility (preselected this)) as [->%(preselected_open _ _ _ _ point)|]; [lra|].
      destruct (Q.min_spec 0 (rent facility)) as [(? & ->)|(? & ->)]; nra.
    Qed.
  End Point.

  (** ** The run's own point *)

  Definition feasibility_test (combination : list (Q * list nat)) : bool :=
    let y := opening this in
    let x := service this in
    forallb (fun facility => (0 <=? y facility) && (y facility <=? 1)) everywhere
    && forallb (fun client =>
         forallb (fun facility =>
           (0 <=? x client facility) && (x client facility <=? y facility)
           && ((x client facility <=? 0) || admits client facility)) everywhere
         && (sum everywhere (x client) <=? 1)) (remaining this)
    && (rational (quota this) <=? sum (remaining this) (fun client => sum everywhere (x client)))
    && limits_test (given := given) y combination
    && forallb (fun facility => y facility =? 1) (preselected this)
    && forallb (fun facility => negb (has_star given this facility) ||
         (sum (remaining this) (fun client => x client facility * star_cost given this client facility)
          <=? threshold given this * y facility)) everywhere.

  Theorem feasibility_test_sound combination :
    valid given -> feasibility_test combination = true -> lp_feasible given this (opening this) (service this).
  Proof.
    unfold feasibility_test, admits. intros is_valid holds. read holds.
    destruct holds as (((((? & rows) & ?) & ?%(limits_test_sound is_valid)) & ?) & stars).
    constructor; auto; try (intros; now apply rows).
    1, 2: intros client facility stays exist used kind;
      destruct (proj1 (rows client stays) facility exist) as (_ & [|([|] & [|])]); congruence || lra.
    intros facility [|]%stars; easy || congruence.
  Qed.
End Duals.
