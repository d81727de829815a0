(** * A test of the robust problem's radii

    Between one radius and the next the holders are the same clients, so the least distance there has the most room. It
    is enough to try those distances. *)

From Okverify Require Export Sparse.Radii.

(** The least of the values above [bound], if there is one. *)
Definition least_above (bound : Q) (values : list Q) : Q :=
  fold_left (fun least value => if (bound <? value)
    && ((least <=? bound) || (value <=? least)) then value else least) values bound.

Lemma least_above_spec bound values value : In value values -> bound < value ->
  bound < least_above bound values <= value.
Proof.
  intros inside above.
  unfold least_above.
  set (step := fun least value : Q => _).
  enough (forall start, In value values \/ bound < start <= value -> bound < fold_left step values start <= value)
    by auto.
  clear inside. induction values as [|first rest IH]; simpl; [tauto|].
  intros start [[->|]|]; apply IH; auto; right; unfold step; cases; lra.
Qed.

Section Test.
  Variables (given : instance) (this : run).

  Definition distances : list Q :=
    flat_map (fun client => map (distance (space given) client) (facilities (space given))) (remaining this).

  Definition room_test (holders : list nat) (client : nat) (t : Q) : bool :=
    let extent := delta given / 4 * t in
    forallb (fun centre => (extent <? apart given centre client)
      || (crowd_weight given this (S (length (ball given holders centre extent))) t <=? threshold given this))
      (points given (remaining this)).

  Definition given_test : bool :=
    forallb (fun client => (radius this client <=? 0)
      || room_test (holders_before this client) client (radius this client))
      (remaining this).

  Definition passed_over_test : bool :=
    let lengths := distances in
    forallb (fun lower =>
      ((radius this lower =? 0) || existsb (fun t => radius this lower =? t) lengths) &&
      let t := least_above (radius this lower) lengths in
      let holders := holders_of this t in
      ((t <=? radius this lower)
       || forallb (fun client => (t <=? radius this client) || negb (room_test holders client t)) (remaining this)))
    (remaining this).

  Lemma room_test_iff holders client t : room_test holders client t = true <-> has_room given this holders client t.
  Proof.
    unfold room_test, has_room. rewrite forallb_forall.
    split; intros each centre present; specialize (each centre present); revert each; cases; auto; try easy; lra.
  Qed.

  Lemma in_distances client facility :
    In client (remaining this) -> In facility (facilities (space given)) ->
      In (distance (space given) client facility) distances.
  Proof. intros. apply in_flat_map. eauto using in_map. Qed.

  Context (is_valid : valid given) (rising : Sorted Qle (0 :: slopes (guessed this))) (once : NoDup (remaining this)).

  Lemma more_room_below client t lower : 0 <= lower <= t ->
    (forall other, In other (remaining this) -> lower <= radius this other -> t <= radius this other) ->
    has_room given this (holders_of this t) client t -> has_room given this (holders_of this lower) client lower.
  Proof.
    intros order same_holders roomy centre present near.
    pose proof (delta_range _ is_valid).
    assert (narrower : delta given / 4 * lower <= delta given / 4 * t) by (unfold Qdiv; change (/ 4) with (1 # 4); nra).
    assert (0 <= (1 - delta given) * (1 - delta given / 4)) by (unfold Qdiv; change (/ 4) with (1 # 4); nra).
    eapply Qle_trans; [|apply (roomy centre present); lra].
    apply product_le; split.
    - apply rational_nonnegative.
    - apply rational_le, le_n_S, filter_length_le; [now apply NoDup_filter|].
      intros other.
      rewrite !in_holders, !Qle_bool_iff.
      intros [] ?.
      split; [auto | lra].
    - apply (function_nonnegative rising). nra.
    - apply (function_monotone rising); nra.
  Qed.

  Theorem radii_tests_sound : incl (remaining this) (clients (space given)) ->
    given_test = true -> passed_over_test = true -> follows_robust_radii given this.
  Proof.
    unfold given_test, passed_over_test.
    intros exist gave passed.
    read gave.
    read passed.
    assert (listed : forall client, In client (remaining this) ->
      radius this client == 0 \/ is_distance given this (radius this client)).
    { intros client ([|(t & (other & ? & (facility & <- & ?)%in_map_iff)%in_flat_map & ?)] & _)%passed;
        [now left | right].
      now exists other, facility. }
    constructor; [assumption | intros client [|?%room_test_iff]%gave; [lra | easy] |].
    intros client t stays (source & facility & source_stays & facility_exists & t_is) waiting roomy.
    (* [lower] has the largest radius below t. *)
    assert (waits : forall other, In other (filter (fun other => radius this other <? t) (remaining this)) <->
      In other (remaining this) /\ radius this other < t) by (intros; now rewrite filter_In, less_iff).
    destruct (one_came_last (fun other =>
      - radius this other) (filter (fun other => radius this other <? t) (remaining this)))
      as [none|(lower & (lower_stays & lower_waits)%waits & greatest)];
        [rewrite none in waits; now apply (waits client)|].
    assert (no_radius_between : forall other, In other (remaining this) -> radius this lower < radius this other ->
      t <= radius this other).
    { intros other ? ?.
      apply Qnot_lt_le.
      intros ?.
      destruct (greatest other) as [|[]]; [now apply waits | lra ..]. }
    pose proof (least_above_spec (radius this lower) _ _ (in_distances _ _ source_stays facility_exists) ltac:(lra)).
    assert (0 <= radius this lower).
    { destruct (listed lower lower_stays) as [->|(? & ? & ?%exist%in_below & ?%in_below & ->)]; [lra|].
      now apply (distance_nonnegative (space_is_metric _ is_valid)). }
    destruct (passed lower lower_stays) as (_ & [|blocked]); [lra|].
    destruct (blocked client stays) as [|full]; [specialize (no_radius_between client stays); lra|].
    apply not_true_iff_false in full.
    apply full, room_test_iff.
    revert roomy.
    apply more_room_below; [lra|].
    intros. apply no_radius_between; [assumption | lra].
  Qed.
End Test.
