;;; moomux-edit.el --- MOO edits as buffers  -*- lexical-binding: t -*-

;; SPDX-License-Identifier: MIT OR Apache-2.0

;;; Commentary:

;; Saving an edit uploads it, and `next-error' visits the server's complaints.

;;; Code:

(require 'moomux-code)
(require 'moomux-rpc)
(require 'seq)

;;;###autoload
(progn
  (defconst moomux-edit-draft-regexp
    "/\\(?:moomux\\|state\\)/drafts/\\([0-9]+\\)-[^/]*\\.\\(?:moo\\|txt\\)\\'"
    "Matches the path of a draft.  Its group is the edit's id.")
  ;; A draft's text may be a stranger's, so nothing in it may set anything.
  (add-to-list 'inhibit-local-variables-regexps moomux-edit-draft-regexp)
  (add-to-list 'auto-coding-alist (cons moomux-edit-draft-regexp 'utf-8-unix))
  (add-hook 'find-file-hook
            (lambda ()
              (when (string-match-p moomux-edit-draft-regexp buffer-file-name)
                (moomux-edit-mode)))))

(defvar-local moomux-edit--id nil)
(put 'moomux-edit--id 'permanent-local t)
(defvar-local moomux-edit--errors nil
  "An overlay for each error of the last save.")
(defvar-local moomux-edit--visited -1
  "The position in `moomux-edit--errors' of the one last visited.")

(defvar moomux-edit-mode-map
  (let ((map (make-sparse-keymap)))
    (define-key map (kbd "C-c C-c") #'moomux-edit-finish)
    (define-key map (kbd "C-c C-k") #'moomux-edit-close)
    (define-key map (kbd "C-c C-u") #'moomux-edit-upload)
    map))

;;;###autoload
(define-minor-mode moomux-edit-mode
  "Minor mode for text that goes to a MOO when it is saved.

\\{moomux-edit-mode-map}"
  :lighter " moomux"
  (when (and buffer-file-name (string-match moomux-edit-draft-regexp buffer-file-name))
    (setq moomux-edit--id (string-to-number (match-string 1 buffer-file-name))))
  (if (not (and moomux-edit-mode moomux-edit--id))
      (remove-hook 'after-save-hook #'moomux-edit--saved t)
    (setq-local backup-inhibited t
                next-error-function #'moomux-edit--next-error)
    (add-hook 'after-save-hook #'moomux-edit--saved nil t)))

(defun moomux-edit--buffer (edit)
  "Return the buffer of EDIT, if it has one."
  (seq-find (lambda (buffer) (eql (buffer-local-value 'moomux-edit--id buffer) (plist-get edit :id)))
            (buffer-list)))

(defun moomux-edit--mark (diagnostic)
  "Return an overlay for DIAGNOSTIC on its line."
  (save-excursion
    (goto-char (point-min))
    (forward-line (1- (plist-get diagnostic :line)))
    ;; A missing `endif' is reported on the line after the last.
    (when (and (eobp) (bolp))
      (forward-line -1))
    (back-to-indentation)
    (let ((overlay (make-overlay (point) (line-end-position)))
          (text (plist-get diagnostic :message)))
      (overlay-put overlay 'face '(:underline (:style wave :color "red")))
      (overlay-put overlay 'moomux-message text)
      (overlay-put overlay 'after-string (propertize (concat "  " text) 'face 'error))
      overlay)))

(defun moomux-edit-show-errors (edit)
  "Mark the errors of EDIT in its buffer, if it has one."
  (when-let* ((buffer (moomux-edit--buffer edit)))
    (with-current-buffer buffer
      (mapc #'delete-overlay moomux-edit--errors)
      (setq moomux-edit--visited -1
            moomux-edit--errors (save-restriction
                                  (widen)
                                  (mapcar #'moomux-edit--mark (plist-get edit :diagnostics))))
      (when moomux-edit--errors
        (setq next-error-last-buffer buffer)))))

(defun moomux-edit--next-error (count reset)
  "Visit the error COUNT further on, counting from the first if RESET."
  (unless moomux-edit--errors
    (user-error "The last save had no errors"))
  (setq moomux-edit--visited
        (mod (+ (if reset -1 moomux-edit--visited) count) (length moomux-edit--errors)))
  (let ((overlay (nth moomux-edit--visited moomux-edit--errors)))
    (pop-to-buffer-same-window (current-buffer))
    (goto-char (overlay-start overlay))
    (message "%s" (overlay-get overlay 'moomux-message))))

(defun moomux-edit--report (edit)
  "Show the result of the last upload of EDIT."
  (moomux-edit-show-errors edit)
  (let ((first (car (plist-get edit :diagnostics))))
    (message "%s %s: %s" (plist-get edit :name) (plist-get edit :state)
             (if first
                 (format "line %d: %s" (plist-get first :line) (plist-get first :message))
               (or (plist-get edit :message) "the server said nothing")))))

(defun moomux-edit--request (name)
  "Return the request NAME for this buffer's edit."
  (list name (list :id (or moomux-edit--id (user-error "This buffer is no edit")))))

(defun moomux-edit--saved ()
  "Ask for the result of the save that has just been written."
  (moomux-rpc-call (moomux-edit--request :sync_edit)
                   (lambda (response) (moomux-edit--report (plist-get response :edit)))))

(defun moomux-edit--put ()
  "Upload this buffer, whose draft lies on another machine."
  (let ((text (save-restriction (widen) (buffer-substring-no-properties (point-min) (point-max)))))
    (moomux-edit--report (moomux-rpc-ask `(:put_edit (:id ,moomux-edit--id :text ,text)))))
  (set-buffer-modified-p nil)
  t)

(defun moomux-edit--fetch (edit)
  "Return a buffer for EDIT, whose draft lies on another machine."
  (with-current-buffer (or (moomux-edit--buffer edit)
                           (generate-new-buffer (file-name-nondirectory (plist-get edit :path))))
    (unless moomux-edit--id
      (if (equal (plist-get edit :type) "moo-code") (moomux-code-mode) (text-mode))
      (setq moomux-edit--id (plist-get edit :id)
            buffer-offer-save t)
      (moomux-edit-mode)
      (add-hook 'write-contents-functions #'moomux-edit--put nil t))
    (let ((buffer (current-buffer)))
      (moomux-rpc-call (moomux-edit--request :edit_text)
                       (lambda (response) (moomux-edit--fill buffer (plist-get response :text))))
      buffer)))

(defun moomux-edit--fill (buffer text)
  "Make TEXT the content of BUFFER, unless that is modified."
  (when (and (buffer-live-p buffer) (not (buffer-modified-p buffer)))
    (with-current-buffer buffer
      (erase-buffer)
      (save-excursion (insert text))
      (set-buffer-modified-p nil))))

(defun moomux-edit-open (edit)
  "Show EDIT in a buffer."
  (let ((path (plist-get edit :path))
        (revert-without-query '("")))
    (pop-to-buffer (if (file-exists-p path) (find-file-noselect path) (moomux-edit--fetch edit))))
  (moomux-edit-show-errors edit)
  (when-let* ((upload (plist-get edit :upload)))
    (setq header-line-format (concat "Saving sends: " (replace-regexp-in-string "%" "%%" upload)))))

(defun moomux-edit-upload ()
  "Upload this edit as last saved, even if moomux held it back."
  (interactive)
  (moomux-edit--report (moomux-rpc-ask (moomux-edit--request :send_edit))))

(defun moomux-edit-close ()
  "Close this edit and its buffer.  What was saved stays in its history."
  (interactive)
  (let ((request (moomux-edit--request :close_edit)))
    (when (or (not (buffer-modified-p)) (yes-or-no-p "Drop the unsaved changes? "))
      (moomux-rpc-ask request)
      (set-buffer-modified-p nil)
      (kill-buffer))))

(defun moomux-edit-finish ()
  "Save this edit, and close it if the server takes it."
  (interactive)
  (save-buffer)
  (let ((edit (moomux-rpc-ask (moomux-edit--request :sync_edit))))
    (when (member (plist-get edit :state) '("open" "saved"))
      (moomux-edit-close))
    (moomux-edit--report edit)))

(provide 'moomux-edit)
;;; moomux-edit.el ends here
