(** * Lemma 16: the copies and the outer balls; and the first levels *)

From Okverify Require Export Loop.Basics.

Section Splitting.
  Context {given : instance} {this : run} {split : splitting} (rules : follows_splitting given this split).
  Notation space := (space given).
  Notation copies := (copies split).
  Notation volume := (volume split).
  Notation first_ball := (first_ball split).
  Notation copy_star := (copy_star given this split).
  Let guesses := guesses_hold _ _ _ rules.
  Let lawful := instance_is_valid _ _ guesses.
  Let point := first_point_holds _ _ _ rules.

  Lemma client_exists client : In client (remaining this) -> (client < client_count space)%nat.
  Proof. intros inside. now apply in_below, (remaining_exist guesses). Qed.

  Lemma site_is_facility copy : In copy copies -> In (site split copy) (facilities space).
  Proof. apply rules. Qed.

  Lemma site_exists copy : In copy copies -> (site split copy < facility_count space)%nat.
  Proof. intros inside. now apply in_below, site_is_facility. Qed.

  Lemma preselected_exist facility : In facility (preselected this) -> In facility (facilities space).
  Proof. intros chosen%(preselected_in_reference guesses). now apply (reference_is_feasible _ _ guesses). Qed.

  Lemma some_are_preselected client : In client (removed this) -> preselected this <> [].
  Proof.
    intros (is_client%(served_exist _ _ (reference_is_feasible _ _ guesses)) & gone)%filter_In.
    read gone.
    destruct (preselection_cases guesses) as [(sparse & _)|(_ & skipped)].
    - now apply (removed_need_preselected guesses sparse client).
    - now rewrite (all_remain _ _ skipped) in gone.
  Qed.

  Lemma copy_distance_nonnegative client copy :
    In client (remaining this) -> In copy copies -> 0 <= copy_distance given split client copy.
  Proof. intros. apply distance_nonnegative; [apply lawful | now apply client_exists | now apply site_exists]. Qed.

  Lemma star_cost_nonnegative client copy : In client (remaining this) -> In copy copies ->
    0 <= star_cost given this client (site split copy).
  Proof.
    intros real inside.
    apply (f_nonnegative guesses), Qmult_le_0_compat; [|now apply copy_distance_nonnegative].
    pose proof (star_scale_range _ lawful). lra.
  Qed.

  Lemma volume_nonnegative copy : In copy copies -> 0 <= volume copy.
  Proof. intros inside. now apply Qlt_le_weak, rules. Qed.

  Lemma volume_range copy : In copy copies -> 0 <= volume copy <= 1.
  Proof.
    intros inside.
    split; [now apply volume_nonnegative|].
    pose proof (site_is_facility copy inside) as facility.
    eapply Qle_trans; [|apply (opening_range _ _ _ _ point _ facility)].
    rewrite <- (copies_sum_to_y _ _ _ rules _ facility).
    apply value_le_mass; auto using volume_nonnegative. now apply copies_of_iff.
  Qed.

  Lemma ball_is_used client copy :
    In client (remaining this) -> In copy copies -> first_ball client copy = true ->
      0 < service this client (site split copy).
  Proof.
    intros real inside in_ball.
    rewrite <- (balls_sum_to_x _ _ _ rules) by auto using site_is_facility.
    eapply Qlt_le_trans; [apply (copies_exist _ _ _ rules copy inside)|].
    apply value_le_mass; auto using volume_nonnegative.
    rewrite in_ball, andb_true_r.
    now apply copies_of_iff.
  Qed.

  Lemma ball_within_reach client copy :
    sparsified given = true -> In client (remaining this) -> In copy copies -> first_ball client copy = true ->
    copy_distance given split client copy <= reach given this client.
  Proof. intros. apply point; auto using site_is_facility, ball_is_used. Qed.

  Lemma ball_value client (value : nat -> Q) :
    In client (remaining this) ->
    mass split (fun copy => volume copy * value (site split copy)) (first_ball client)
    == sum (facilities space) (fun facility => service this client facility * value facility).
  Proof.
    intros real.
    rewrite <- (mass_by_facility (facilities space)) by (apply below_distinct || apply site_is_facility).
    apply sum_eq.
    intros facility inside.
    now rewrite (balls_sum_to_x _ _ _ rules).
  Qed.

  Lemma ball_volume client : In client (remaining this) ->
    mass split volume (first_ball client) == sum (facilities space) (service this client).
  Proof.
    intros real.
    pose proof (ball_value client (fun _ => 1) real) as same.
    cbv beta in same.
    rewrite mass_scale, sum_scale_right in same. lra.
  Qed.

  Lemma balls_cover_enough :
    (forall client, In client (remaining this) -> mass split volume (first_ball client) <= 1) /\
    rational (quota this) <= sum (remaining this) (fun client => mass split volume (first_ball client)).
  Proof.
    split.
    - intros client real. rewrite ball_volume by assumption. now apply point.
    - rewrite (sum_eq _ _ _ ball_volume). apply point.
  Qed.

  Lemma first_copies_fit : within_limits given (by_facility split volume).
  Proof.
    intros scope. eapply Qle_trans; [|apply (limits_hold _ _ _ _ point scope)].
    apply sum_le.
    intros facility inside.
    rewrite (copies_sum_to_y _ _ _ rules) by assumption.
    lra.
  Qed.

  Lemma preselected_stay_open facility : In facility (preselected this) -> by_facility split volume facility == 1.
  Proof.
    intros chosen.
    rewrite (copies_sum_to_y _ _ _ rules) by now apply preselected_exist.
    now apply point.
  Qed.

  Lemma balls_keep_the_value :
    sum (remaining this) (fun client =>
      mass split (fun copy =>
        volume copy * f this (extended_scale given this * copy_distance given split client copy)) (first_ball client))
    == lp_value given this (service this).
  Proof.
    apply sum_eq.
    intros client.
    apply (ball_value client (fun facility => f this (_ * distance space client facility))).
  Qed.

  (** A client adds at most rho U to a star, and adds it to the lightest ones. *)
  Lemma stars_are_level copy other :
    In copy copies -> In other copies -> site split copy = site split other ->
      has_star given this (site split copy) = true ->
    forall earlier later, remaining this = earlier ++ later ->
    copy_star first_ball earlier copy <= copy_star first_ball earlier other + threshold given this.
  Proof.
    intros inside other_inside same_site starred earlier.
    induction earlier as [|client earlier IH] using rev_ind; intros later turns.
    { pose proof (threshold_nonnegative guesses). cbn. lra. }
    rewrite <- app_assoc in turns. specialize (IH _ turns).
    assert (real : In client (remaining this)) by (rewrite turns; apply in_elt).
    unfold Loop.copy_star in *.
    rewrite !sum_app.
    cbn [sum].
    rewrite <- same_site in *.
    pose proof (star_cost_nonnegative client copy real inside).
    destruct (first_ball client copy) eqn:taken, (first_ball client other) eqn:passed; cbn [indicator]; try lra.
    assert (star_cost given this client (site split copy) <= threshold given this)
      by (apply point; auto using site_is_facility, ball_is_used).
    assert (sparse : sparsified given = true) by now apply andb_true_iff in starred.
    pose proof (lightest_first _ _ _ rules sparse _ _ _ turns copy other inside other_inside same_site taken passed)
      as lighter.
    unfold Loop.copy_star in lighter. rewrite <- same_site in lighter. lra.
  Qed.

  (** The stars of a facility's copies average at most rho U, and no two differ by more than rho U. *)
  Lemma stars_are_bounded copy :
    In copy copies -> has_star given this (site split copy) = true ->
    copy_star first_ball (remaining this) copy <= 2 * threshold given this.
  Proof.
    intros inside starred.
    pose proof (site_is_facility copy inside) as is_facility.
    set (siblings := copies_of split (site split copy)).
    set (star := copy_star first_ball (remaining this)).
    assert (average : mass split (fun other => volume other * star other) siblings
      <= threshold given this * opening this (site split copy)).
    { eapply Qle_trans; [|now apply point].
      apply Qle_lteq.
      right.
      unfold star, Loop.copy_star, mass.
      transitivity (sum copies (fun other => sum (remaining this) (fun client => indicator (siblings other)
        * (volume other * (indicator (first_ball client other) * star_cost given this client (site split other)))))).
      { apply sum_eq. intros. now rewrite !sum_scale. }
      rewrite sum_swap. apply sum_eq. intros client real.
      rewrite <- (balls_sum_to_x _ _ _ rules) by assumption.
      unfold mass.
      rewrite <- sum_scale_right.
      apply sum_eq. intros other _. unfold siblings, copies_of.
      destruct (Nat.eqb_spec (site split other) (site split copy)) as [->|], (first_ball client other); simpl; lra. }
    assert (level : mass split (fun other => volume other * (star copy - threshold given this)) siblings
                 <= mass split (fun other => volume other * star other) siblings).
    { apply mass_le. intros other other_inside same_site%copies_of_iff.
      pose proof (stars_are_level copy other inside other_inside (eq_sym same_site) starred _ []
        (eq_sym (app_nil_r _))).
      pose proof (volume_nonnegative other other_inside). unfold star. nra. }
    rewrite mass_scale in level.
    rewrite <- (copies_sum_to_y _ _ _ rules _ is_facility) in average.
    assert (volume copy <= mass split volume siblings)
      by (apply value_le_mass; auto using volume_nonnegative; now apply copies_of_iff).
    pose proof (proj2 (copies_exist _ _ _ rules copy inside)).
    unfold by_facility in average.
    fold siblings in average.
    nra.
  Qed.
End Splitting.

Section Levels.
  Context {given : instance} {this : run} {split : splitting} (rules : follows_levels given this split).
  Notation copies := (copies split).
  Let splits := splitting_holds _ _ _ rules.
  Let lawful := instance_is_valid _ _ (guesses_hold _ _ _ splits).

  Lemma copy_level_is_real client copy :
    In client (remaining this) -> In copy copies -> first_ball split client copy = true ->
      (-1 <= level_of split client copy)%Z.
  Proof.
    intros.
    apply (level_of_distance (given := given) _ (copy_distance given split client copy)).
    split; [now apply (copy_distance_nonnegative splits) | now apply rules].
  Qed.

  Lemma copy_level_is_close client copy :
    In client (remaining this) -> In copy copies -> first_ball split client copy = true ->
    level_radius given (level_of split client copy) <= tau given * copy_distance given split client copy.
  Proof.
    intros. apply (rounding_up_is_slight lawful); [|now apply rules].
    apply lawful; [now apply (client_exists splits) | now apply (site_exists splits)].
  Qed.

  Lemma highest_level (levels : list Z) :
    let highest := fold_right Z.max (-1)%Z levels in
    In highest ((-1)%Z :: levels) /\ forall level, In level ((-1)%Z :: levels) -> (level <= highest)%Z.
  Proof.
    induction levels as [|first rest (attained & upper)]; simpl in *; [intuition lia|].
    split.
    - destruct (Z.max_spec first (fold_right Z.max (-1)%Z rest)) as [(_ & ->)|(_ & ->)]; tauto.
    - intros level. specialize (upper level). intuition lia.
  Qed.

  Lemma first_level_is_real client : In client (remaining this) -> (-1 <= first_level split client)%Z.
  Proof. intros ->%(level_is_largest _ _ _ rules). apply highest_level. now left. Qed.

  Lemma first_level_is_upper client copy :
    In client (remaining this) -> In copy copies -> first_ball split client copy = true ->
    (level_of split client copy <= first_level split client)%Z.
  Proof.
    intros ->%(level_is_largest _ _ _ rules) ? ?.
    apply highest_level.
    right.
    now apply in_map, filter_In.
  Qed.

  Lemma first_level_within_reach client :
    sparsified given = true -> In client (remaining this) ->
    level_radius given (first_level split client) <= tau given * reach given this client.
  Proof.
    intros sparse real.
    pose proof (tau_range _ lawful).
    rewrite (level_is_largest _ _ _ rules _ real).
    destruct (proj1 (highest_level (map (level_of split client) (filter (first_ball split client) copies))))
      as [<-|(copy & <- & (inside & in_ball)%filter_In)%in_map_iff].
    - rewrite radius_lowest. apply Qmult_le_0_compat; [lra|].
      pose proof (radius_nonnegative (guesses_hold _ _ _ splits) client sparse real).
      pose proof (delta_range _ lawful).
      unfold reach.
      change (3 * delta given / 4) with (3 * delta given * (1 # 4)).
      destruct (restriction given); nra.
    - pose proof (copy_level_is_close client copy real inside in_ball).
      pose proof (ball_within_reach splits client copy sparse real inside in_ball).
      nra.
  Qed.
End Levels.
