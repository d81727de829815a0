(** * A linear program over the unit cube that has a point has an optimal vertex

    By Fourier and Motzkin's elimination. Project one variable away, solve what is left, and give the variable its least
    value. The objective is the last variable to go. *)

From Okverify Require Export Loop.Linear Loop.Selection.

Definition meets_rows (variables : list nat) (rows : list row) (y : nat -> Q) : Prop :=
  forall each, In each rows -> dot variables (coefficient each) y <= bound each.

Definition inequality (coefficient : nat -> Q) (bound : Q) : row := Build_row coefficient bound 0.

Lemma dot_same variables weight y z :
  (forall variable, In variable variables -> y variable == z variable) ->
    dot variables weight y == dot variables weight z.
Proof. intros same. apply sum_eq. now intros variable ->%same. Qed.

Lemma dot_along variables weight y step shift :
  dot variables weight (fun variable => y variable + step * shift variable)
  == dot variables weight y + step * dot variables weight shift.
Proof.
  unfold dot.
  rewrite <- sum_scale, <- sum_add.
  apply sum_eq.
  intros. lra.
Qed.

Definition only (variable : nat) (factor : Q) (other : nat) : Q := indicator (other =? variable)%nat * factor.

Lemma dot_only variables variable factor y :
  NoDup variables -> In variable variables -> dot variables (only variable factor) y == factor * y variable.
Proof.
  intros distinct inside.
  rewrite <- (sum_single variables variable (fun other => factor * y other)) by assumption.
  apply sum_eq.
  intros. unfold only. lra.
Qed.

Lemma dot_update variables weight y variable value :
  ~ In variable variables -> dot variables weight (Loop.update y variable value) == dot variables weight y.
Proof.
  intros fresh.
  apply dot_same.
  intros other inside.
  unfold Loop.update.
  now destruct (Nat.eqb_spec other variable) as [->|].
Qed.

(** All variables are also non-negative. *)
Definition is_point (variables : list nat) (rows : list row) (y : nat -> Q) : Prop :=
  (forall variable, In variable variables -> 0 <= y variable) /\ meets_rows variables rows y.

Section Projection.
  Variables (gone : nat) (rest : list nat) (rows : list row).
  Hypothesis distinct : NoDup (gone :: rest).

  Let all := inequality (only gone (-1)) 0 :: rows.
  Let floors := filter (fun each => coefficient each gone <? 0) all.
  Let others := filter (fun each => 0 <=? coefficient each gone) all.

  Let combine (floor other : row) : row :=
    inequality
      (fun variable => coefficient other gone * coefficient floor variable
                       - coefficient floor gone * coefficient other variable)
      (coefficient other gone * bound floor - coefficient floor gone * bound other).

  Definition projection : list row := flat_map (fun floor => map (combine floor) others) floors.

  Let room (y : nat -> Q) (each : row) : Q := bound each - dot rest (coefficient each) y.

  Lemma combined_row floor other y :
    dot rest (coefficient (combine floor other)) y <= bound (combine floor other) <->
    coefficient floor gone * room y other <= coefficient other gone * room y floor.
  Proof.
    enough (dot rest (coefficient (combine floor other)) y
      == coefficient other gone * dot rest (coefficient floor) y
         - coefficient floor gone * dot rest (coefficient other) y) as -> by (unfold room; simpl; split; lra).
    unfold dot.
    rewrite <- !sum_scale, <- sum_sub.
    apply sum_eq.
    intros. simpl. lra.
  Qed.

  Lemma point_by_room y :
    is_point (gone :: rest) rows y <->
    (forall variable, In variable rest -> 0 <= y variable) /\
    forall each, In each all -> coefficient each gone * y gone <= room y each.
  Proof.
    assert (by_room : forall each,
      dot (gone :: rest) (coefficient each) y <= bound each <-> coefficient each gone * y gone <= room y each)
      by (unfold room, dot; simpl; split; lra).
    pose proof (dot_only _ gone (-1) y distinct (in_eq _ _)) as own.
    split; intros (nonnegative & holds); split.
    - auto with datatypes.
    - intros each [<-|]; apply by_room; [|auto].
      specialize (nonnegative gone (in_eq _ _)).
      cbn [inequality coefficient bound]. lra.
    - intros variable [<-|]; [|auto].
      specialize (holds _ (in_eq _ _)).
      apply by_room in holds.
      cbn [inequality coefficient bound] in holds. lra.
    - intros each ?. apply by_room, holds. now right.
  Qed.

  Lemma points_project y : is_point (gone :: rest) rows y -> is_point rest projection y.
  Proof.
    intros (nonnegative & holds)%point_by_room.
    split; [assumption|].
    intros ? (floor & (?%holds & ?%less_iff)%filter_In
      & (other & <- & (?%holds & ?%Qle_bool_iff)%filter_In)%in_map_iff)%in_flat_map.
    apply combined_row. nra.
  Qed.

  Lemma points_lift y : is_point rest projection y -> exists value,
    is_point (gone :: rest) rows (Loop.update y gone value) /\
    forall z, is_point (gone :: rest) rows z -> (forall variable, In variable rest -> z variable == y variable) ->
      value <= z gone.
  Proof.
    intros (nonnegative & projected).
    pose proof (proj1 (proj1 (NoDup_cons_iff _ _) distinct)) as fresh.
    set (least := fun floor => room y floor / coefficient floor gone).
    assert (at_least : forall floor, coefficient floor gone < 0 -> room y floor == coefficient floor gone * least floor)
      by (intros; unfold least; field; lra).
    clearbody least.
    destruct (has_maximum floors least) as [none|(floor & is_floor & highest)].
    { unfold floors, all, only in none.
      simpl in none.
      now rewrite Nat.eqb_refl in none. }
    pose proof is_floor as (listed & negative%less_iff)%filter_In.
    exists (least floor).
    split.
    - apply point_by_room.
      split.
      { intros variable inside.
        unfold Loop.update.
        destruct (Nat.eqb_spec variable gone) as [->|]; [easy | auto]. }
      intros each inside.
      unfold room.
      rewrite dot_update by assumption.
      unfold Loop.update.
      rewrite Nat.eqb_refl.
      fold (room y each).
      destruct (Qlt_le_dec (coefficient each gone) 0) as [falls|rises].
      + rewrite at_least by assumption.
        enough (least each <= least floor) by nra.
        apply highest, filter_In. now rewrite less_iff.
      + enough (combined : coefficient floor gone * room y each <= coefficient each gone * room y floor)
          by (rewrite (at_least floor) in combined by assumption; nra).
        apply combined_row, projected, in_flat_map.
        exists floor.
        split; [assumption|].
        apply in_map, filter_In. now rewrite Qle_bool_iff.
    - intros z (_ & holds)%point_by_room same.
      specialize (holds _ listed).
      specialize (at_least _ negative).
      unfold room in *.
      rewrite (dot_same _ _ _ _ same) in holds. nra.
  Qed.
End Projection.

Definition is_extreme (variables : list nat) (inside : (nat -> Q) -> Prop) (y : nat -> Q) : Prop :=
  forall up down, inside up -> inside down ->
    (forall variable, In variable variables -> up variable + down variable == 2 * y variable) ->
    forall variable, In variable variables -> up variable == y variable.

Lemma least_point_exists variables : NoDup variables -> forall rows start, is_point variables rows start ->
  exists y, is_point variables rows y /\ is_extreme variables (is_point variables rows) y /\
    forall earlier final z, variables = earlier ++ [final] -> is_point variables rows z -> y final <= z final.
Proof.
  induction 1 as [|gone rest fresh rest_distinct IH]; intros rows start feasible.
  { exists start. split; [assumption|]. split; [easy | now intros []]. }
  assert (distinct : NoDup (gone :: rest)) by now constructor.
  pose proof (points_project _ _ rows distinct) as project.
  destruct (IH _ _ (project _ feasible)) as (y & projected & extreme & least).
  destruct (points_lift _ _ _ distinct _ projected) as (value & lifted & lowest).
  assert (on_rest : forall variable, In variable rest -> Loop.update y gone value variable = y variable).
  { intros variable inside.
    unfold Loop.update.
    now destruct (Nat.eqb_spec variable gone) as [->|]. }
  assert (on_gone : Loop.update y gone value gone = value) by (unfold Loop.update; now rewrite Nat.eqb_refl).
  exists (Loop.update y gone value).
  split; [assumption | split].
  - intros up down up_inside down_inside middle.
    assert (rest_middle : forall variable, In variable rest -> up variable + down variable == 2 * y variable)
      by (intros; rewrite <- on_rest; auto with datatypes).
    specialize (extreme _ _ (project _ up_inside) (project _ down_inside) rest_middle).
    intros variable [<-|inside]; [|rewrite on_rest; auto].
    assert (value <= up gone) by auto.
    assert (value <= down gone).
    { apply lowest; [assumption|].
      intros other inside.
      specialize (extreme _ inside).
      apply rest_middle in inside.
      lra. }
    specialize (middle gone (in_eq _ _)).
    rewrite on_gone in *. lra.
  - intros [|first earlier] final z [= <- ->] inside.
    + rewrite on_gone. now apply lowest.
    + rewrite on_rest by apply in_elt. eauto.
Qed.

Theorem optimal_vertex_exists variables rows cost start :
  NoDup variables -> satisfies variables rows start ->
  exists y, satisfies variables rows y /\ is_extreme variables (satisfies variables rows) y /\
    forall z, satisfies variables rows z -> dot variables cost y <= dot variables cost z.
Proof.
  intros distinct feasible.
  set (total := S (list_max variables)).
  assert (fresh : ~ In total variables).
  { intros inside.
    pose proof (proj1 (list_max_le variables _) (le_n _)) as small.
    rewrite Forall_forall in small. apply small in inside. lia. }
  set (offset := sum variables (fun variable => positive_part (- cost variable))).
  set (widen := fun (last : Q) each => inequality (Loop.update (coefficient each) total last) (bound each)).
  set (cube := map (fun variable => inequality (only variable 1) 1) variables).
  set (wide := widen (-1) (inequality cost (- offset)) :: map (widen 0) (cube ++ rows)).
  assert (widened : forall last each y, dot (variables ++ [total]) (coefficient (widen last each)) y
    == dot variables (coefficient each) y + last * y total).
  { intros.
    unfold dot.
    rewrite sum_app.
    simpl.
    unfold Loop.update.
    rewrite Nat.eqb_refl, Qplus_0_r.
    apply Qplus_inj_r, sum_eq.
    intros variable ?.
    now destruct (Nat.eqb_spec variable total) as [->|]. }
  assert (narrows : forall y, is_point (variables ++ [total]) wide y ->
    satisfies variables rows y /\ dot variables cost y + offset <= y total).
  { intros y (nonnegative & holds).
    assert (plain : meets_rows variables (cube ++ rows) y).
    { intros each inside.
      specialize (holds _ (in_cons _ _ _ (in_map _ _ _ inside))).
      rewrite widened in holds. simpl in holds. lra. }
    specialize (holds _ (in_eq _ _)).
    rewrite widened in holds.
    split; [split; [intros variable inside; split|] | simpl in holds; lra]; auto with datatypes.
    rewrite <- (Qmult_1_l (y _)), <- (dot_only variables) by assumption.
    apply (plain (inequality (only variable 1) 1)), in_or_app, or_introl, in_map_iff.
    eauto. }
  assert (widens : forall y value, satisfies variables rows y -> dot variables cost y + offset <= value ->
    is_point (variables ++ [total]) wide (Loop.update y total value)).
  { intros y value (in_cube & holds) dear.
    assert (0 <= dot variables cost y + offset).
    { unfold dot, offset.
      rewrite <- sum_add.
      apply sum_nonnegative.
      intros variable ?%in_cube.
      cases; nra. }
    split.
    - intros variable [?%in_cube|[<-|[]]]%in_app_or; unfold Loop.update; destruct (_ =? _)%nat eqn:same; try lra.
      now rewrite Nat.eqb_refl in same.
    - intros ? [<-|(each & <- & inside)%in_map_iff]; rewrite widened, dot_update by assumption; simpl.
      + unfold Loop.update. rewrite Nat.eqb_refl. lra.
      + apply in_app_or in inside as [(variable & <- & inside)%in_map_iff|?%holds]; [simpl | lra].
        rewrite dot_only by assumption.
        apply in_cube in inside. lra. }
  destruct (least_point_exists (variables ++ [total])) with (2 := widens _ _ feasible (Qle_refl _))
    as (y & (inside & dear)%narrows & extreme & least).
  { apply (Permutation_NoDup (Permutation_cons_append _ _)). now constructor. }
  assert (optimal : forall z, satisfies variables rows z -> y total <= dot variables cost z + offset).
  { intros z z_inside.
    specialize (least _ _ _ eq_refl (widens _ _ z_inside (Qle_refl _))).
    unfold Loop.update in least. now rewrite Nat.eqb_refl in least. }
  exists y.
  split; [assumption | split; [|intros z ?%optimal; lra]].
  intros up down up_inside down_inside middle.
  assert (dot variables cost up + dot variables cost down == 2 * dot variables cost y).
  { unfold dot.
    rewrite <- sum_add, <- sum_scale.
    apply sum_eq.
    intros variable ?%middle.
    nra. }
  pose proof (optimal _ up_inside).
  pose proof (optimal _ down_inside).
  intros variable listed.
  rewrite <- (extreme _ _ (widens _ (y total) up_inside ltac:(lra)) (widens _ (y total) down_inside ltac:(lra)));
    [| |auto with datatypes]; unfold Loop.update.
  - now destruct (Nat.eqb_spec variable total) as [->|].
  - intros other [|[<-|[]]]%in_app_or; [|rewrite Nat.eqb_refl; lra].
    destruct (Nat.eqb_spec other total) as [->|]; [easy | auto].
Qed.
