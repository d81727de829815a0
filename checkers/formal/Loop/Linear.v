(** * Linear programs over the unit cube: duals prove optimality, and elimination proves a vertex *)

From Okverify Require Export Library.Deciding.

(** The inequality [coefficient . y <= bound], and its dual. *)
Record row := { coefficient : nat -> Q; bound : Q; dual : Q }.

(** ** Elimination

    An equation is a list of coefficients. [eliminates count equations] removes [count] unknowns one by one, and fails
    if one of them has no pivot. *)

Fixpoint product (equation unknowns : list Q) : Q :=
  match equation, unknowns with
  | entry :: entries, unknown :: others => entry * unknown + product entries others
  | _, _ => 0
  end.

Fixpoint subtract (multiple : Q) (pivot equation : list Q) : list Q :=
  match pivot with
  | [] => equation
  | entry :: entries => hd 0 equation - multiple * entry :: subtract multiple entries (tl equation)
  end.

Definition eliminate (pivot equation : list Q) : list Q :=
  if hd 0 equation =? 0 then tl equation else subtract (hd 0 equation / hd 0 pivot) (tl pivot) (tl equation).

Fixpoint eliminates (count : nat) (equations : list (list Q)) : bool :=
  match count with
  | O => true
  | S fewer =>
      match find (fun equation => negb (hd 0 equation =? 0)) equations with
      | Some pivot => eliminates fewer (map (eliminate pivot) equations)
      | None => false
      end
  end.

Lemma product_cons equation unknown others :
  product equation (unknown :: others) == hd 0 equation * unknown + product (tl equation) others.
Proof. destruct equation; simpl; lra. Qed.

Lemma product_zero unknowns : Forall (fun unknown => unknown == 0) unknowns ->
  forall equation, product equation unknowns == 0.
Proof.
  induction 1 as [|unknown others zero _ IH]; intros equation; [now destruct equation|].
  rewrite product_cons, IH, zero. lra.
Qed.

Lemma product_subtract multiple unknowns : forall pivot equation,
  product (subtract multiple pivot equation) unknowns == product equation unknowns - multiple * product pivot unknowns.
Proof.
  induction unknowns as [|unknown others IH]; intros pivot equation.
  - rewrite !product_zero by constructor. lra.
  - destruct pivot as [|entry entries]; cbn [subtract product]; [lra|].
    rewrite IH, product_cons. lra.
Qed.

Lemma eliminates_sound unknowns : forall equations,
  eliminates (length unknowns) equations = true ->
  (forall equation, In equation equations -> product equation unknowns == 0) ->
  Forall (fun unknown => unknown == 0) unknowns.
Proof.
  induction unknowns as [|unknown others IH]; intros equations succeeds solved; [constructor|].
  cbn [length eliminates] in succeeds.
  destruct (find _ _) as [pivot|] eqn:found; [|discriminate].
  apply find_some in found as (on_pivot%solved & leading%negb_true_iff%Qeq_bool_neq).
  rewrite product_cons in on_pivot.
  assert (others_zero : Forall (fun other => other == 0) others).
  { apply (IH _ succeeds).
    intros ? (equation & <- & on_equation%solved)%in_map_iff.
    rewrite product_cons in on_equation. unfold eliminate.
    destruct (equal_spec (hd 0 equation) 0) as [absent|_]; [rewrite absent in on_equation; lra|].
    rewrite product_subtract.
    setoid_replace (product (tl pivot) others) with (- (hd 0 pivot * unknown)) by lra.
    setoid_replace (product (tl equation) others) with (- (hd 0 equation * unknown)) by lra.
    now field. }
  rewrite (product_zero _ others_zero) in on_pivot.
  constructor; [nra | assumption].
Qed.

Lemma product_map {Item} (items : list Item) f g :
  product (map f items) (map g items) = sum items (fun item => f item * g item).
Proof. induction items; simpl; congruence. Qed.

(** ** Programs *)

Section Program.
  Variables (variables : list nat) (rows : list row).

  Definition dot (weight y : nat -> Q) : Q := sum variables (fun variable => weight variable * y variable).

  Definition satisfies (y : nat -> Q) : Prop :=
    (forall variable, In variable variables -> 0 <= y variable <= 1) /\
    (forall each, In each rows -> dot (coefficient each) y <= bound each).

  (** Weak duality. Rows whose dual is not positive are left out. *)
  Definition dual_bound (cost : nat -> Q) : Q :=
    let priced := filter (fun each => 0 <? dual each) rows in
    sum variables (fun variable =>
      Qmin 0 (cost variable + sum priced (fun each => dual each * coefficient each variable)))
    - sum priced (fun each => dual each * bound each).

  Lemma weak_duality cost y : satisfies y -> dual_bound cost <= dot cost y.
  Proof.
    intros (in_cube & rows_hold).
    unfold dual_bound.
    set (priced := filter _ rows).
    set (rent := fun variable => sum priced (fun each => dual each * coefficient each variable)).
    assert (rents : dot rent y <= sum priced (fun each => dual each * bound each)).
    { unfold dot, rent.
      erewrite sum_eq by (intros; symmetry; apply sum_scale_right).
      rewrite sum_swap.
      apply sum_le.
      intros each (holds%rows_hold & positive%less_iff)%filter_In.
      erewrite sum_eq by (intros; symmetry; apply Qmult_assoc).
      rewrite sum_scale. unfold dot in holds. nra. }
    assert (sum variables (fun variable => Qmin 0 (cost variable + rent variable)) <= dot cost y + dot rent y).
    { unfold dot.
      rewrite <- sum_add.
      apply sum_le.
      intros variable range%in_cube.
      destruct (Q.min_spec 0 (cost variable + rent variable)) as [(? & ->)|(? & ->)]; nra. }
    unfold rent in *. lra.
  Qed.

  (** The tight rows leave no freedom to the variables that are not at a bound. *)
  Definition vertex_test (y : nat -> Q) : bool :=
    let free := filter (fun variable => (0 <? y variable) && (y variable <? 1)) variables in
    let tight := filter (fun each => dot (coefficient each) y =? bound each) rows in
    eliminates (length free) (map (fun each => map (coefficient each) free) tight).

  Lemma vertex_test_sound y shift :
    vertex_test y = true ->
    satisfies (fun variable => y variable + shift variable) ->
    satisfies (fun variable => y variable - shift variable) ->
    forall variable, In variable variables -> shift variable == 0.
  Proof.
    unfold vertex_test.
    set (is_free := fun variable => _ && _).
    intros succeeds (cube_up & rows_up) (cube_down & rows_down).
    assert (at_bound : forall variable, In variable variables -> is_free variable = false -> shift variable == 0).
    { intros variable inside.
      specialize (cube_up _ inside).
      specialize (cube_down _ inside).
      unfold is_free. cases; try discriminate; lra. }
    intros variable inside. destruct (is_free variable) eqn:free; [|auto].
    rewrite <- (map_length shift) in succeeds.
    apply eliminates_sound in succeeds.
    - rewrite Forall_map, Forall_forall in succeeds.
      now apply succeeds, filter_In.
    - intros ? (each & <- & (listed & tight%Qeq_bool_iff)%filter_In)%in_map_iff.
      rewrite product_map, sum_filter.
      transitivity (dot (coefficient each) shift).
      + apply sum_eq.
        intros other range.
        destruct (is_free other) eqn:kind; [|rewrite at_bound by auto]; simpl; lra.
      + specialize (rows_up _ listed).
        specialize (rows_down _ listed).
        unfold dot in *.
        rewrite (sum_eq _ _ (fun v => coefficient each v * y v + coefficient each v * shift v)), sum_add in rows_up
          by (intros; lra).
        rewrite (sum_eq _ _ (fun v => coefficient each v * y v - coefficient each v * shift v)), sum_sub in rows_down
          by (intros; lra).
        lra.
  Qed.
End Program.
