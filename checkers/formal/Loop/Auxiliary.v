(** * Tests that a point is an optimal vertex of the auxiliary LP *)

From Okverify Require Export Loop.Linear Loop.Splitting.

(** The duals of the rows. Only those of the core's equations may be negative. *)
Record auxiliary_prices := {
  ball_price : nat -> Q;
  core_price : nat -> Q;
  quota_price : Q;
  scope_prices : list (Q * list nat);
}.

Section Auxiliary.
  Variables (given : instance) (this : run) (split : splitting) (now : state).
  Notation copies := (copies split).
  Notation mass := (mass split).

  Definition feasible_test (y : nat -> Q) (combination : list (Q * list nat)) : bool :=
    forallb (fun holder => mass y (outer now holder) =? 1) (core now)
    && forallb (fun copy => (0 <=? y copy) && (y copy <=? 1)) copies
    && forallb (fun client => mass y (limited split now client) <=? 1) (remaining this)
    && (rational (quota this) <=? sum (remaining this) (covered split now y))
    && @limits_test given (by_facility split y) combination.

  Definition rows (duals : auxiliary_prices) : list row :=
    let inside (set : nat -> bool) copy := indicator (set copy) in
    map (fun client => Build_row (inside (limited split now client)) 1 (ball_price duals client)) (remaining this)
    ++ map (fun holder => Build_row (inside (outer now holder)) 1 (- core_price duals holder)) (core now)
    ++ map (fun holder =>
      Build_row (fun copy => -1 * inside (outer now holder) copy) (-1) (core_price duals holder)) (core now)
    ++ map (fun limit =>
      Build_row (fun copy => size given (snd limit) (site split copy)) (room given (snd limit)) (fst limit))
         (scope_prices duals)
    ++ [Build_row
          (fun copy =>
            -1 * sum (remaining this) (fun client => indicator (negb (full now client) && outer now client copy)))
          (sum (remaining this) (fun client => indicator (full now client)) - rational (quota this))
          (quota_price duals)].

  Definition price_at (level : Z) : Q := f this (auxiliary_scale given this * level_radius given level).

  Definition rest_cost (client : nat) : Q := indicator (full now client) * price_at (level now client).

  (** The objective's coefficients. *)
  Definition costs (copy : nat) : Q :=
    sum (remaining this) (fun client =>
      if limited split now client copy then price_at (level_of split client copy) - rest_cost client else 0).

  Definition optimal_test (y : nat -> Q) (duals : auxiliary_prices) : bool :=
    let cost := remember (copy_count split) costs in dot copies cost y <=? dual_bound copies (rows duals) cost.

  Hypothesis rules : follows_splitting given this split.

  Lemma objective_is_linear y : objective given this split now y == dot copies costs y + sum (remaining this) rest_cost.
  Proof.
    unfold dot, costs.
    erewrite (sum_eq copies) by (intros; symmetry; apply sum_scale_right).
    rewrite sum_swap, <- sum_add.
    apply sum_eq.
    intros client _.
    unfold share.
    rewrite (sum_eq copies _ (fun copy =>
      indicator (limited split now client copy) * (y copy * price_at (level_of split client copy))
                                       - indicator (limited split now client copy) * y copy * rest_cost client)).
    - rewrite sum_sub, sum_scale_right.
      unfold rest_cost, price_at, Loop.mass.
      lra.
    - intros copy _. destruct (limited split now client copy); simpl; lra.
  Qed.

  Lemma dot_opposite weight y : dot copies (fun copy => -1 * weight copy) y == -1 * dot copies weight y.
  Proof.
    unfold dot.
    rewrite <- sum_scale.
    apply sum_eq.
    intros.
    lra.
  Qed.

  Lemma rows_are_valid duals y : auxiliary_feasible given this split now y -> satisfies copies (rows duals) y.
  Proof.
    intros holds.
    split; [apply holds|].
    intros each.
    unfold rows.
    rewrite !in_app_iff, !in_map_iff.
    intros [(client & <- & real)|[(holder & <- & in_core)|[(holder & <- & in_core)|[(limit & <- & _)|[<-|[]]]]]];
      cbn [coefficient bound]; rewrite ?dot_opposite.
    - now apply holds.
    - apply Qle_lteq. right. now apply holds.
    - apply (core_is_filled _ _ _ _ _ holds) in in_core.
      unfold dot, Loop.mass in *.
      lra.
    - unfold dot.
      rewrite <- (sum_by_facility _ y (size given (snd limit)) (below_distinct _) (site_is_facility rules)).
      apply holds.
    - pose proof (enough_are_covered _ _ _ _ _ holds) as covers.
      rewrite coverage_by_copy in covers.
      unfold dot.
      lra.
  Qed.

  Theorem tests_prove_an_optimal_vertex y combination duals :
    feasible_test y combination = true -> optimal_test y duals = true -> vertex_test copies (rows duals) y = true ->
    is_optimal_vertex given this split now y.
  Proof.
    intros feasible optimal%Qle_bool_iff vertex. constructor.
    - unfold feasible_test in feasible.
      read feasible.
      destruct feasible as ((((? & ?) & ?) & ?) & limits).
      constructor; auto.
      exact (limits_test_sound (instance_is_valid _ _ (guesses_hold _ _ _ rules)) _ _ limits).
    - intros other bounded%(rows_are_valid duals)%(weak_duality _ _ costs).
      rewrite !objective_is_linear.
      unfold remember in optimal.
      lra.
    - intros shift ? ?.
      apply (vertex_test_sound _ _ _ _ vertex); now apply rows_are_valid.
  Qed.
End Auxiliary.
